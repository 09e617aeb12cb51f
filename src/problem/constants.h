#pragma once

#include <complex>
#include <numbers>

namespace stray {

inline constexpr double pi = std::numbers::pi;
inline constexpr double light_speed = 299'792'458;
inline constexpr double mu0 = 4e-7 * pi;
inline constexpr double eps0 = 1 / (mu0 * light_speed * light_speed);

/// s = jω.
inline std::complex<double> laplace(double frequency) {
  return {0, 2 * pi * frequency};
}

}  // namespace stray
