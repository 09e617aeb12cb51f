#pragma once

#include "driver/choice.h"
#include "helpers/near.h"
#include "helpers/readings.h"
#include "surface/engine.h"

namespace stray::testing {

inline Solution by_surfaces(const std::string& model, const Overrides& overrides = {},
                            const Outputs& outputs = {}) {
  Problem problem = parse_model(model, "test.yaml", overrides);
  problem.method = Method::surface;
  return solve_problem(std::array{surface::engine()}, problem, outputs).solution;
}

}  // namespace stray::testing
