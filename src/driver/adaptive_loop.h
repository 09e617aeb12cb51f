#pragma once

#include <variant>

#include "driver/discretisation.h"
#include "driver/run_control.h"

namespace stray {

/// Solves, estimates and refines, until the accuracy is met or a budget, the memory or the user
/// ends it. If it `may_decline`, it gives up where the engine's own idealisation puts the accuracy
/// out of reach. It throws Stopped only if `control` had a result before this engine began.
std::variant<Solution, Declined> solve_adaptively(const Engine& engine, Problem& problem,
                                                  const Outputs& outputs, bool may_decline,
                                                  RunControl& control);

}  // namespace stray
