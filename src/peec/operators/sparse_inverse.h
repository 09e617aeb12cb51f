#pragma once

#include "peec/operators/coupling_matrix.h"

namespace stray::peec {

/// Uᵀ U is close to the inverse of a dense matrix.
struct InverseFactor {
  Sparse u, transposed;

  Block solve(const Block& b) const { return multiply(transposed, multiply(u, b)); }
};

/// The last row of the inverse of a packed matrix's Cholesky factor, which takes its place. A
/// filament that the others already determine, as a copy of one does, is left out.
void last_row_of_inverse(double* a, int size, double* row);

/// Sparse inverse Cholesky factors of the couplings plus a local matrix. In a shuffled order, each
/// row is exact for a filament and its nearest earlier ones. Those are far apart for the first
/// filaments and close for the last, so the factor holds on each scale (Schäfer, Katzfuss and
/// Owhadi, doi:10.1137/20M1336254).
class SparseInverse {
 public:
  explicit SparseInverse(const CouplingMatrix& matrix);

  /// Of `local` + `scale` × the couplings.
  InverseFactor factor(const Sparse& local, double scale) const;

 private:
  static constexpr int most_neighbours = 23;
  static constexpr int most_entries = (most_neighbours + 1) * (most_neighbours + 2) / 2;

  std::vector<Indices> patches_;  ///< each ends with its own filament
  Block triangles_;               ///< the couplings within each patch
};

}  // namespace stray::peec
