#pragma once

#include <span>

#include "driver/discretisation.h"
#include "driver/run_control.h"

namespace stray {

struct Solved {
  Solution solution;
  std::optional<Solution> by_integral;  ///< beside the finite elements', under `method: both`
};

/// Solves with the first of the `engines` that `method` allows and that can meet the accuracy, so
/// the fastest come first. `problem` is left as that engine restated it.
Solved solve_problem(std::span<const Engine> engines, Problem& problem, const Outputs& outputs = {},
                     const Observer& observer = {});

}  // namespace stray
