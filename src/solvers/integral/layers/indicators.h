#pragma once

#include "solution/solve_options.h"
#include "solvers/integral/layers/layer_pass.h"

namespace stray::integral {

/// The relative error that each cell of a mesh adds to some quantities.
struct CellErrors {
  Block within, at_walls;  ///< cells × quantities

  double worst() const {
    return within.size() == 0 ? 0 : (within + at_walls).colwise().sum().maxCoeff();
  }
};

struct Indicators {
  CellErrors l, r, c;

  /// What no refinement takes away: the models of edges, barrels and dielectrics, and the solver.
  ErrorEstimate floor;

  ErrorEstimate estimate() const;
};

/// For L and R of each port and branch, and for the capacitance of each conductor with a terminal.
/// It takes the pass as far as it needs to.
Indicators indicate(LayerPass& pass, const SolveOptions& options, StageClock& clock);

}  // namespace stray::integral
