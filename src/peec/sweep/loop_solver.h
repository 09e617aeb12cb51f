#pragma once

#include "peec/operators/sparse_inverse.h"
#include "peec/sweep/peec.h"
#include "reduction/divergence_free_projector.h"

namespace stray::peec {

/// Approximates the inverse of 1 + s L on closed loops, at one real s. It reduces each bar's basis
/// functions to its filaments (Woodbury's identity), and applies a sparse inverse of the impedance
/// between those.
class LoopSolver {
 public:
  LoopSolver(const Peec& peec, const SparseInverse& inverse, double s);

  /// It removes from `voltages` what potentials explain.
  Block solve(Block& voltages) const;

 private:
  /// The basis functions of least energy that put these currents in the filaments.
  Block basis_functions_of(const Block& currents) const;

  const Peec& peec_;
  Vector admittances_;  ///< of each basis function alone
  Sparse internal_;     ///< the impedance between a bar's filaments, without their mutual terms
  InverseFactor factor_;
  DivergenceFreeProjector nodes_;
};

}  // namespace stray::peec
