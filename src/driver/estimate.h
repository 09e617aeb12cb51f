#pragma once

#include <string>

#include "driver/solution.h"

namespace stray {

/// R may be off by this many times `accuracy`.
inline constexpr double resistance_allowance = 5;

bool is_within(const ErrorEstimate& estimate, double accuracy);

/// The sum of errors that may have the same sign.
ErrorEstimate operator+(const ErrorEstimate& a, const ErrorEstimate& b);

/// The sum of independent errors.
ErrorEstimate in_quadrature(const ErrorEstimate& a, const ErrorEstimate& b);

/// The largest |xᵀ part x| / xᵀ whole x.
double largest_share(const Eigen::MatrixXd& part, const Eigen::MatrixXd& whole);

/// "0.52 %".
std::string percent(double fraction);

/// "L 0.5 %, R 2 %".
std::string estimate_text(const ErrorEstimate& estimate);

}  // namespace stray
