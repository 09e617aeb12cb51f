#pragma once

#include "solution/solve_options.h"

namespace stray {

struct Solved {
  Solution solution;
  std::optional<Solution> by_integral;  ///< beside the finite elements', under `method: both`
};

/// Solves with the engine that `method` names or, under `auto`, with the integral engine if that
/// can meet the accuracy. For the finite elements, a network in `model` is turned into solids.
Solved solve_model(Model& model, const SolveOptions& options);

}  // namespace stray
