#pragma once

#include <fmt/core.h>

#include "helpers/near.h"
#include "solvers/integral/solve.h"
#include "solvers/readings.h"

namespace stray::testing {

inline Solution as_bars(const std::string& model, const Overrides& overrides = {},
                        const std::string& file = "test.yaml") {
  return integral::solve(parse_model(model, file, overrides));
}

}  // namespace stray::testing
