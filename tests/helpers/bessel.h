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

}  // namespace stray::testing
