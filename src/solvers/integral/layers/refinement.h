#pragma once

#include <memory>

#include "solvers/integral/layers/indicators.h"

namespace stray::integral {

struct RefinedLayers {
  std::unique_ptr<LayupBars> bars;
  std::unique_ptr<LayerPass> pass;  ///< with its currents solved
  int passes = 0;
  ErrorEstimate estimate, floor;
  bool is_settled = false;             ///< whether the mesh's own error is within `accuracy`
  bool is_stuck = false;               ///< whether more triangles had ceased to pay
  std::optional<std::string> stopped;  ///< as `SolveOptions::reason_to_stop` said
};

/// Solves on finer and finer meshes and bars, until the estimate meets `accuracy` or the budget
/// ends.
RefinedLayers refine_layers(const Model& model, const Layup& layup, const SolveOptions& options,
                            StageClock& clock);

}  // namespace stray::integral
