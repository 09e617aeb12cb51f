#pragma once

#include "driver/choice.h"
#include "fem/engine.h"
#include "helpers/readings.h"

namespace stray::testing {

inline Solution solved(const std::string& model, const Overrides& overrides = {}) {
  Problem problem = parse_model(model, "test.yaml", overrides);
  problem.method = Method::fem;
  return solve_problem(std::array{fem::engine()}, problem).solution;
}

/// For comparisons on one mesh, whose own error does not matter.
inline Solution solved_roughly(const std::string& model, Overrides overrides = {}) {
  overrides.insert(overrides.begin(), {"accuracy=20%", "mesh.adapt=false"});
  return solved(model, overrides);
}

/// Two straps on a dielectric, which resonate near 3 GHz.
inline const std::string straps = R"(units: mm
materials: {board: {permittivity: 9}}
bodies:
  go: {material: copper, box: [0, 0, 0, 24, 4, 1]}
  back: {material: brass, box: [0, 0, 2, 24, 4, 3]}
  board: {material: board, box: [0, 0, 1, 24, 4, 2]}
terminals:
  a: {at: [0, 2, 0.5]}
  b: {at: [24, 2, 0.5]}
  c: {at: [0, 2, 2.5]}
  d: {at: [24, 2, 2.5]}
)";

}  // namespace stray::testing
