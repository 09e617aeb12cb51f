#pragma once

#include "fem/formulations/pml.h"
#include "fem/reduction/quasistatic.h"

namespace stray {

/// The full Maxwell equations, on the matrices of Darwin's model `q`. With κ = s²/c²:
///
///     (S_w + κ M₀) g = b,    (A + κ M_ε) x = f = M_w G g,    Z = sμ₀ (fᵀx + gᵀM₀g)
///
/// The paper drives x with the static g; the retarded one makes Z reciprocal.
class FullWave {
 public:
  explicit FullWave(const Quasistatic& q);

  /// Z on the branches, by one complex solve.
  ComplexMatrix impedance(double frequency) const;

  /// Darwin's Z with the radiation of a small source: what `impedance` tends to at low frequency.
  ComplexMatrix long_wave_limit(double frequency) const;

 private:
  struct Medium;

  Medium medium_at(double frequency) const;
  ComplexMatrix source_potential(const Medium& medium, Complex kappa) const;
  ComplexMatrix beyond_boundary(double frequency, const Pml::Remainder& remainder) const;

  const Quasistatic* q_;
  Block branches_;
  Sparse gradients_;
};

}  // namespace stray
