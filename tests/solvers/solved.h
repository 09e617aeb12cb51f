#pragma once

#include <doctest/doctest.h>

#include <numbers>

#include "model/read_model.h"
#include "solvers/fem/solve.h"

namespace stray::testing {

using Overrides = std::vector<std::string>;

inline Solution solved(const std::string& model, const Overrides& overrides = {}) {
  return fem::solve(parse_model(model, "test.yaml", overrides));
}

/// For comparisons on one mesh, whose own error does not matter.
inline Solution solved_roughly(const std::string& model, Overrides overrides = {}) {
  overrides.insert(overrides.begin(), {"accuracy=20%", "mesh.adapt=false"});
  return solved(model, overrides);
}

inline double resistance(const Solution& solution, int k, int i = 0, int j = 0) {
  return solution.requested.z[k](i, j).real();
}

inline double inductance(const Solution& solution, int k, int i = 0, int j = 0) {
  return solution.requested.z[k](i, j).imag() /
         (2 * std::numbers::pi * solution.requested.frequencies[k]);
}

inline double off(double value, double wanted) {
  return std::abs(value / wanted - 1);
}

/// The largest difference of an entry, over the root of the product of its two diagonal entries.
inline double distance(const Eigen::MatrixXcd& a, const Eigen::MatrixXcd& b) {
  const Eigen::VectorXd roots = b.diagonal().cwiseAbs().cwiseSqrt();
  return ((a - b).cwiseAbs().array() / (roots * roots.transpose()).array()).maxCoeff();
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
