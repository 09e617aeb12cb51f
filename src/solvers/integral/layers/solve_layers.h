#pragma once

#include "solution/solve_options.h"

namespace stray::integral {

/// Throws Unsuited where layers cannot stand for the model; with `may_decline`, also where they
/// cannot to within its accuracy.
Solution solve_as_layers(const Model& model, const SolveOptions& options, bool may_decline);

}  // namespace stray::integral
