#pragma once

#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <complex>
#include <numbers>

namespace stray::testing {

/// e⁻ᶻ Iₙ(z) for Re z ≥ 0, from Bessel's integral.
inline std::complex<double> scaled_bessel_i(int order, std::complex<double> z) {
  return boost::math::quadrature::gauss_kronrod<double, 61>::integrate(
             [&](double t) { return std::exp(z * (std::cos(t) - 1)) * std::cos(order * t); }, 0,
             std::numbers::pi) /
         std::numbers::pi;
}

/// eᶻ Kₙ(z) for Re z > 0.
inline std::complex<double> scaled_bessel_k(int order, std::complex<double> z) {
  return boost::math::quadrature::gauss_kronrod<double, 61>::integrate(
      [&](double t) { return std::exp(z * (1 - std::cosh(t))) * std::cosh(order * t); }, 0,
      std::acosh(1 + 40 / z.real()));
}

/// Inside a metre of round wire, in ohms.
inline std::complex<double> wire_impedance(double radius, double conductivity, double frequency) {
  constexpr double pi = std::numbers::pi;
  const std::complex<double> k =
      std::sqrt(std::complex<double>(0, 8e-7 * pi * pi * frequency * conductivity));
  return k / (2 * pi * radius * conductivity) * scaled_bessel_i(0, k * radius) /
         scaled_bessel_i(1, k * radius);
}

}  // namespace stray::testing
