#pragma once

#include <random>

#include "linalg/direct/cholesky.h"
#include "linalg/kernels/tall.h"
#include "linalg/reduced/affine_system.h"

namespace stray {

/// The Galerkin projection of (Σ aq Aq) x = Σ fp Fp on a real basis V, with x = V y.
///
/// The basis grows by preconditioned residuals. With two terms that is the block Krylov space of
/// the preconditioner's shift; with more it serves all of their combinations alike.
///
/// Outside the rows `inner` there is only the first term, and no source. Each vector of the basis
/// solves those rows already, so that a step need not look at them.
class ReducedSystem {
 public:
  /// Only the first term and those `used` count. Each source is unknowns × ports. `terms` and
  /// `sources` must outlive this.
  ReducedSystem(const std::vector<Term>& terms, Indices used, const std::vector<Block>& sources,
                Indices inner);

  /// Starts the basis with the directions of `vectors` that are distinct in the product
  /// xᵀ diag(scale) y, and returns how many they are.
  int seed(Block vectors, const Vector& scale);

  /// An operating point to be accurate at: ports × excitations.
  struct Test {
    Weights weights;
    ComplexMatrix excitations, coordinates;
  };

  /// Extends the basis by a random mix of the tests' preconditioned residuals, unless their energy
  /// rᵀ A⁻¹ r, summed over the tests, is within 1. Returns that energy.
  double improve(const std::vector<Test>& tests, const Cholesky& preconditioner);

  /// Frees what only `improve` needs.
  void close() { border_ = {}, reactions_ = {}; }

  ComplexMatrix matrix(const Weights& weights) const;
  ComplexMatrix source(const Weights& weights) const;

  /// V y.
  Block expand(const Matrix& coordinates) const;

 private:
  void append(const Block& vectors);
  Block mixed_residuals(const std::vector<Test>& tests, int width);

  const std::vector<Term>* terms_;
  Indices used_;
  const std::vector<Block>* sources_;
  Indices inner_;
  Indices border_rows_;                   ///< the inner rows that the first term has
  Sparse border_;                         ///< those rows of the first term
  std::vector<Block> basis_, reactions_;  ///< V, and `border_` times V, in blocks of columns
  int size_ = 0;
  std::vector<Matrix> matrices_, projected_sources_;
  std::mt19937 random_{1};
};

}  // namespace stray
