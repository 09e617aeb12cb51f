#pragma once

#include <doctest/doctest.h>

namespace stray::testing {

/// Equals what is within that share of `value`. A plain doctest::Approx also allows an absolute
/// error of that size, so any two inductances would be equal.
inline doctest::Approx near(double value, double share = 1e-5) {
  return doctest::Approx(value).epsilon(share).scale(0);
}

}  // namespace stray::testing
