#pragma once

#include "solvers/integral/matrix/sparse_inverse.h"
#include "solvers/integral/sweep/kirchhoff.h"
#include "solvers/integral/sweep/peec.h"

namespace stray::integral {

/// Nearly the inverse of 1 + s T on the currents that close, at one real s. It eliminates each
/// bar's patterns for its filaments, and takes a sparse inverse of the impedance between those.
class LoopSolver {
 public:
  LoopSolver(const Peec& peec, const SparseInverse& inverse, const Indices& free_nodes, double s);

  /// It takes from `voltages` what potentials explain.
  Block solve(Block& voltages) const;

 private:
  /// The patterns of least energy that put these currents in the filaments.
  Block patterns_of(const Block& currents) const;

  const Peec& peec_;
  Vector admittances_;  ///< of each pattern alone
  Sparse internal_;     ///< the impedance between a bar's filaments, without their couplings
  InverseFactor factor_;
  Kirchhoff nodes_;
};

}  // namespace stray::integral
