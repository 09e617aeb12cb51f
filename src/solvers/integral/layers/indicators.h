#pragma once

#include "solution/solve_options.h"
#include "solvers/integral/layers/layer_pass.h"

namespace stray::integral {

struct Indicators {
  Block l, r, c;  ///< cells × quantities: the relative error that each cell adds

  /// What no refinement takes away: the models of edges, barrels and dielectrics, and the solver.
  ErrorEstimate floor;

  ErrorEstimate estimate() const;
};

/// For L and R of each port and branch, and for the capacitance of each conductor with a terminal.
/// It takes the pass as far as it needs to.
Indicators indicate(LayerPass& pass, const SolveOptions& options, StageClock& clock);

}  // namespace stray::integral
