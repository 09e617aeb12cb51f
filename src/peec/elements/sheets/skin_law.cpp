#include "peec/elements/sheets/skin_law.h"

#include "problem/constants.h"

namespace stray::peec {

SkinLaw SkinLaw::even(double thickness, double conductivity) {
  return {3, mu0 * conductivity * thickness * thickness / 4};
}

SkinLaw SkinLaw::odd(double thickness, double conductivity) {
  return {5, even(thickness, conductivity).time_constant};
}

SkinLaw SkinLaw::rod(double radius, double conductivity) {
  return {4, mu0 * conductivity * radius * radius};
}

std::complex<double> SkinLaw::operator()(std::complex<double> s) const {
  constexpr int terms = 150;
  const std::complex<double> u = s * time_constant;
  if (order == lag) return u / (1.0 + u);
  if (std::abs(u) > 1e4) {
    const std::complex<double> x = std::sqrt(u);
    return x - (order - 1) / 2.0 + (order - 1) * (order - 3) / 8.0 / x;
  }
  std::complex<double> tail = 0;
  for (int k = terms; k >= 0; --k) tail = u / (order + 2.0 * k + tail);
  return tail;
}

}  // namespace stray::peec
