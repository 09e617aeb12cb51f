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
class ReducedSystem {
 public:
  /// Only the terms `used` count. Each source is unknowns × ports. `terms` and `sources` must
  /// outlive this.
  ReducedSystem(const std::vector<Term>& terms, Indices used, const std::vector<Block>& sources,
                Vector scale);

  /// Adds the directions of `vectors` that the basis lacks, and returns how many they are.
  int extend(Block vectors);

  /// An operating point to be accurate at: ports × cases of excitation.
  struct Test {
    Weights weights;
    ComplexMatrix excitations, coordinates;
  };

  /// Extends the basis by a random mix of the tests' preconditioned residuals, unless their energy
  /// rᵀ A⁻¹ r, summed over the tests, is within 1. Returns whether it did.
  bool improve(const std::vector<Test>& tests, const Cholesky& preconditioner);

  /// The most of that energy which was left because rounding let the basis grow no further.
  double shortfall() const { return shortfall_; }

  ComplexMatrix matrix(const Weights& weights) const;
  Matrix source(const Weights& weights) const;

  /// V y.
  Block expand(const Matrix& coordinates) const;

 private:
  Panels basis() const;
  void append(const Block& vectors);
  Block mixed_residuals(const std::vector<Test>& tests, int width);

  const std::vector<Term>* terms_;
  Indices used_;
  const std::vector<Block>* sources_;
  Vector scale_;               ///< the basis is orthonormal in the product xᵀ diag(scale) y
  std::vector<Block> panels_;  ///< the basis, in parts so that it grows without being copied
  int size_ = 0;
  double shortfall_ = 0;
  std::vector<Matrix> matrices_, projected_sources_;
  std::mt19937 random_{1};
};

}  // namespace stray
