#pragma once

#include "solution/solve_options.h"

namespace stray::integral {

/// Solves the metal alone, as bars or as layers. Refuses a model that they cannot stand for.
Solution solve(const Model& model, const SolveOptions& options = {});

/// The same, or else the reason why they cannot stand for the model to within its accuracy.
std::variant<Solution, std::string> solve_if_suited(const Model& model,
                                                    const SolveOptions& options);

/// The same, however far it stays from the accuracy.
std::variant<Solution, std::string> solve_if_possible(const Model& model,
                                                      const SolveOptions& options);

/// What a rank other than 0 does when that calls on it.
void serve_once();

}  // namespace stray::integral
