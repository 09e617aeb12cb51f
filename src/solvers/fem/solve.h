#pragma once

#include "solution/solve_options.h"

namespace stray::fem {

/// Meshes the model, refines the mesh until it is accurate, and sweeps it.
Solution solve(const Model& model, const SolveOptions& options = {});

}  // namespace stray::fem
