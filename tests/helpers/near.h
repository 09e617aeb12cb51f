#pragma once

#include <doctest/doctest.h>

namespace stray::testing {

/// Equals what is within that share of `value`. A plain doctest::Approx also allows an absolute
/// error of that size, so any two inductances would be equal.
inline doctest::Approx near(double value, double share = 1e-5) {
  constexpr double so_that_zero_equals_zero = 1e-300;
  return doctest::Approx(value).epsilon(share).scale(so_that_zero_equals_zero);
}

}  // namespace stray::testing
