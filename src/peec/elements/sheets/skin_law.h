#pragma once

#include <complex>

namespace stray::peec {

/// What the skin effect adds to an impedance, over a resistance: u / (k + u / (k + 2 + u / …)) with
/// u = s τ. That is x coth x − 1 for k = 3 and u = x², and x I₂(x) / I₁(x) for k = 4.
struct SkinLaw {
  /// An order that stands for u / (1 + u): a resistance that sets in, and then stays.
  static constexpr int lag = 1;

  int order;  ///< k
  double time_constant;

  /// A layer's mean current, and the difference between its sheets, over 1/σt.
  static SkinLaw even(double thickness, double conductivity);
  static SkinLaw odd(double thickness, double conductivity);

  /// With the field outside: a tube's wall over 1/σt, and a rod over 1/σr.
  static SkinLaw tube(double wall, double conductivity) { return even(2 * wall, conductivity); }
  static SkinLaw rod(double radius, double conductivity);

  std::complex<double> operator()(std::complex<double> s) const;
  double slope_at_dc() const { return time_constant / order; }
};

}  // namespace stray::peec
