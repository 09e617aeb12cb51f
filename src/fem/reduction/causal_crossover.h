#pragma once

#include "fem/reduction/quasistatic.h"

namespace stray {

/// Makes the crossover from the volume solution to the surface impedance causal.
///
/// A real-weighted blend of two causal solutions is not causal: it is off by a fraction of their
/// difference, which no circuit can follow. Around each crossover the blend is therefore replaced
/// by its least-squares fit with fixed real poles. Such a fit cannot follow a resonant core, which
/// keeps the blend.
class CausalCrossover {
 public:
  explicit CausalCrossover(const Quasistatic& q);

  /// The impedance of the multiport.
  ComplexMatrix multiport(double frequency) const;

  /// Applies the same correction to samples of the branches' impedance from a direct solver.
  void correct(ImpedanceSamples& samples) const;

 private:
  /// 1 in and beside each crossover, and falling to 0 away from it.
  double share(double frequency) const;
  ComplexMatrix functions(double frequency) const;
  ComplexMatrix changed(const ComplexMatrix& blend, double frequency) const;

  /// On a coarse mesh the two solutions differ so much that the full correction would make a
  /// branch's R fall or its L rise. Then only a fraction of it is applied.
  void limit_strength(const std::vector<double>& frequencies);

  /// The alternative: applies the full correction, with positive residues and over a wider band.
  /// The rows of `basis` and `values` are weighted samples at `frequencies`.
  void keep_positive(const std::vector<double>& frequencies, const ComplexMatrix& basis,
                     const ComplexMatrix& values);

  const Quasistatic* q_;
  double top_, strength_ = 1;
  double widening_ = 0;         ///< in decades, of the span that is changed
  std::vector<double> poles_;   ///< Hz
  ComplexMatrix coefficients_;  ///< functions × entries
};

}  // namespace stray
