#pragma once

#include <memory>

#include "solution/solve_options.h"
#include "solvers/integral/adapt/pass.h"

namespace stray::integral {

struct Refined {
  std::unique_ptr<Pass> pass;
  ErrorEstimate estimate;
  int passes = 0;
  std::vector<std::string> warnings;
};

/// Solves level after level until the estimate is within the model's accuracy. Where bars stand for
/// bodies, what they idealise counts in the estimate; with `may_decline`, it throws Unsuited as
/// soon as that leaves the accuracy out of reach.
Refined refine(const Model& model, const Frame& frame, bool may_decline,
               const SolveOptions& options, StageClock& clock);

}  // namespace stray::integral
