#pragma once

#include "solution/solve_options.h"

namespace stray {

/// Solves with the engine that `method` names or, under `auto`, with the integral engine if that
/// can meet the accuracy. For the finite elements, a network in `model` is turned into solids.
Solution solve_model(Model& model, const SolveOptions& options);

}  // namespace stray
