#pragma once

#include "linalg/kernels/matrices.h"

namespace stray::peec {

/// Foster's form, Z(s) = r_dc + s l_dc − Σ s² f fᵀ / (1 + s τ): ports coupled to loops of eddy
/// current.
struct Foster {
  Matrix r_dc, l_dc;
  Vector time_constants;  ///< τ, ascending
  Matrix couplings;       ///< loops × ports: the rows are f

  Matrix resistance(double frequency) const;
  Matrix inductance(double frequency) const;
  Matrix l_pec() const;
  ComplexMatrix impedance(double frequency) const;

  /// The loops' currents, for 1 A in each port. An infinite frequency is perfect metal.
  ComplexMatrix loop_currents(double frequency) const;

  /// The limit of perfect conductors.
  Foster lossless() const;

  /// The same for new ports, each a combination of these with a column of `mix` as its weights.
  Foster mixed(const Matrix& mix) const;
};

}  // namespace stray::peec
