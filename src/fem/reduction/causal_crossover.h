#pragma once

#include "fem/reduction/quasistatic.h"

namespace stray {

/// A real-valued blend of two causal solutions is not causal: it misses by a fraction of their
/// difference, and no circuit can follow that. About each crossover, this puts the nearest sum of
/// real poles in the blend's place. Those cannot follow a resonant core, which keeps the blend.
class CausalCrossover {
 public:
  explicit CausalCrossover(const Quasistatic& q);

  /// The impedance of the multiport.
  ComplexMatrix multiport(double frequency) const;

  /// Adds the change that this makes to the impedance of the branches.
  void correct(ImpedanceSamples& samples) const;

 private:
  /// 1 in and beside each crossover, and falling to 0 away from it.
  double share(double frequency) const;
  ComplexMatrix functions(double frequency) const;
  ComplexMatrix changed(const ComplexMatrix& blend, double frequency) const;

  /// On a coarse mesh the two solutions differ so much that the whole change would make a branch's
  /// R fall or its L rise. Then only a part of it is made.
  void limit_strength(const std::vector<double>& frequencies);

  /// Instead of that, makes the whole change with positive residues, and further out. The rows of
  /// `basis` and `values` are weighted samples at `frequencies`.
  void keep_positive(const std::vector<double>& frequencies, const ComplexMatrix& basis,
                     const ComplexMatrix& values);

  const Quasistatic* q_;
  double top_, strength_ = 1;
  double widening_ = 0;         ///< in decades, of the span that is changed
  std::vector<double> poles_;   ///< Hz
  ComplexMatrix coefficients_;  ///< functions × entries
};

}  // namespace stray
