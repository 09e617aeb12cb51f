#pragma once

#include "driver/discretisation.h"
#include "fem/reduction/quasistatic.h"

namespace stray::fem {

/// All but its estimate. Under `dual-image` it frees `pass`, to make room for the second wall.
Solution solution_of(std::unique_ptr<Quasistatic>& pass, const Goals& goals, StageClock& clock);

/// Whether a pass has all that its solution needs, so that this takes next to no time.
bool needs_no_further_solve(const Problem& problem, const Goals& goals);

}  // namespace stray::fem
