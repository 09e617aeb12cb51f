#pragma once

#include "solution/solve_options.h"
#include "solution/stage_clock.h"
#include "solvers/integral/layup/layup.h"

namespace stray::integral {

/// The model's layup. Where a board's model names no `nets`, it also has that copper of other nets
/// which changes L, R or C. A rough solution without them tells which copper that is.
Layup layup_with_neighbours(const Model& model, const SolveOptions& options, StageClock& clock);

}  // namespace stray::integral
