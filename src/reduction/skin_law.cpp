#include "reduction/skin_law.h"

#include "problem/constants.h"

namespace stray {

SkinLaw SkinLaw::even(double thickness, double conductivity) {
  return {3, mu0 * conductivity * thickness * thickness / 4};
}

SkinLaw SkinLaw::odd(double thickness, double conductivity) {
  return {5, even(thickness, conductivity).time_constant};
}

SkinLaw SkinLaw::rod(double radius, double conductivity) {
  return {4, mu0 * conductivity * radius * radius};
}

Complex SkinLaw::operator()(Complex s) const {
  constexpr int terms = 150;
  const Complex u = s * time_constant;
  if (order == constant) return 1;
  if (order == lag) return u / (1.0 + u);
  // The fraction converges slowly for large u, where the asymptotic series is accurate.
  if (std::abs(u) > 1e4) {
    const Complex x = std::sqrt(u);
    return x - (order - 1) / 2.0 + (order - 1) * (order - 3) / 8.0 / x;
  }
  Complex tail = 0;
  for (int k = terms; k >= 0; --k) tail = u / (order + 2.0 * k + tail);
  return tail;
}

Sparse local_impedance(std::span<const SkinTerm> skins, Eigen::Index unknowns, double s) {
  Sparse z(unknowns, unknowns);
  z.setIdentity();
  for (const SkinTerm& skin : skins) z += skin.law(s).real() * skin.squares;
  return z;
}

ComplexMatrix local_voltages(std::span<const SkinTerm> skins, Complex s, const ComplexMatrix& x) {
  ComplexMatrix voltages = x;
  for (const SkinTerm& skin : skins) voltages += skin.law(s) * multiply_complex(skin.squares, x);
  return voltages;
}

}  // namespace stray
