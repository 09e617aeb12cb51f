#pragma once

#include <span>

#include "linalg/kernels/matrices.h"

namespace stray {

/// The impedance that the skin effect adds, relative to a resistance, as the continued fraction u /
/// (k + u / (k + 2 + u / …)) with u = s τ. With u = x², that is x coth x − 1 for k = 3, and x I₂(x)
/// / I₁(x) for k = 4.
struct SkinLaw {
  /// This order stands for u / (1 + u): a resistance that rises to a constant.
  static constexpr int lag = 1;
  /// This one stands for 1: a resistance that couples unknowns, and so is not in their scales.
  static constexpr int constant = 0;

  double order;  ///< k
  double time_constant;

  /// For a layer's mean current, and for the difference between its sheets, relative to 1/σt.
  static SkinLaw even(double thickness, double conductivity);
  static SkinLaw odd(double thickness, double conductivity);

  /// With the field outside: a tube's wall relative to 1/σt, and a rod relative to 1/σr.
  static SkinLaw tube(double wall, double conductivity) { return even(2 * wall, conductivity); }
  static SkinLaw rod(double radius, double conductivity);

  Complex operator()(Complex s) const;
  double slope_at_dc() const { return order == constant ? 0 : time_constant / order; }
};

/// The term law(s) × squares in the impedance between a circuit's unknowns.
struct SkinTerm {
  SkinLaw law;
  Sparse squares;
};

/// 1 + Σ law(s) squares, at a real s.
Sparse local_impedance(std::span<const SkinTerm> skins, Eigen::Index unknowns, double s);

/// (1 + Σ law(s) squares) x.
ComplexMatrix local_voltages(std::span<const SkinTerm> skins, Complex s, const ComplexMatrix& x);

}  // namespace stray
