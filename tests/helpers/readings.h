#pragma once

#include <doctest/doctest.h>

#include <numbers>

#include "driver/solution.h"
#include "input/read_model.h"

namespace stray::testing {

using Overrides = std::vector<std::string>;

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

}  // namespace stray::testing
