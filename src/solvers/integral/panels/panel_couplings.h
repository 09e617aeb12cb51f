#pragma once

#include "linalg/kernels/matrices.h"
#include "solvers/integral/panels/near_field.h"
#include "solvers/integral/panels/smooth_field.h"

namespace stray::integral {

/// The mean of 1/r between each two panels, in a medium. A product takes n log n steps.
class PanelCouplings {
 public:
  /// The last of the panels stand for `filaments`. The cutoff changes the time, and hardly the
  /// result.
  PanelCouplings(const std::vector<Panel>& panels, const std::vector<Filament>& filaments,
                 const Medium& medium, double cutoff);

  /// The one that makes products quickest.
  static double best_cutoff(const std::vector<Panel>& panels, const Medium& medium);

  /// `in` and `out` are panels × columns, row after row.
  void times(const double* in, Eigen::Index columns, double* out) const;
  Block times(const Block& x) const;

  /// U, with Uᵀ U close to the inverse at short range.
  Sparse inverse_factor() const;

  double bytes() const { return near_->bytes() + smooth_->bytes(); }

 private:
  Indices order_;  ///< neighbours in space are neighbours in it
  std::optional<NearField> near_;
  std::optional<SmoothField> smooth_;
};

}  // namespace stray::integral
