#pragma once

#include "linalg/kernels/matrices.h"

namespace stray {

/// A symmetric matrix that is zero outside the rows and columns `rows`.
struct Term {
  Indices rows;   ///< ascending
  Sparse matrix;  ///< rows.size() × rows.size()

  static Term of(Sparse whole);
};

/// The weights in (Σ matrix[q] Aq) x = Σ source[p] Fp, at one frequency.
struct Weights {
  std::vector<Complex> matrix, source;
};

/// Σ weights[q] terms[q], for a space of `size` unknowns.
Sparse weighted_sum(const std::vector<Term>& terms, const std::vector<double>& weights, int size);

}  // namespace stray
