#pragma once

#include "peec/operators/sparse_inverse.h"
#include "peec/sweep/divergence_free_projector.h"
#include "peec/sweep/peec.h"

namespace stray::peec {

/// Nearly the inverse of 1 + s T on the currents that close, at one real s. It eliminates each
/// bar's basis functions for its filaments, and takes a sparse inverse of the impedance between
/// those.
class LoopSolver {
 public:
  LoopSolver(const Peec& peec, const SparseInverse& inverse, const Indices& free_nodes, double s);

  /// It takes from `voltages` what potentials explain.
  Block solve(Block& voltages) const;

 private:
  /// The basis functions of least energy that put these currents in the filaments.
  Block basis_functions_of(const Block& currents) const;

  const Peec& peec_;
  Vector admittances_;  ///< of each basis function alone
  Sparse internal_;     ///< the impedance between a bar's filaments, without their couplings
  InverseFactor factor_;
  DivergenceFreeProjector nodes_;
};

}  // namespace stray::peec
