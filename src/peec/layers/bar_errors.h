#pragma once

#include "peec/layers/layer_pass.h"

// The error of the bars that stand on layers. Each is relative, and for the worst combination of
// the branches' currents or the conductors' potentials.
namespace stray::peec {

/// What is compared between two levels of the bars, on the same triangles.
struct LevelReadings {
  /// The pass has its currents solved.
  explicit LevelReadings(LayerPass& pass);

  /// What is left at this level, from how far it moved from the one below.
  ErrorEstimate error_after(const LevelReadings& coarser) const;

  Matrix l_pec, l, r;  ///< the last two at `loss_frequency`
  Matrix c;
  double charge_on_bars = 0;  ///< the largest share of a conductor's charge that they hold
};

/// Of bars in place of solid corners, joints and feet, and of the eddy currents that they lack.
ErrorEstimate bars_idealisation_error(const LayerPass& pass, const StructureBars& bars,
                                      const LevelReadings& readings);

}  // namespace stray::peec
