#pragma once

#include "peec/operators/kernel_matrix.h"

namespace stray::peec {

/// Uᵀ U is close to the inverse of a dense matrix.
struct InverseFactor {
  Sparse u, transposed;

  Block solve(const Block& b) const { return multiply(transposed, multiply(u, b)); }
};

/// The last row of the inverse of a packed matrix's Cholesky factor, which overwrites `a`. An
/// unknown that depends on the earlier ones, such as a duplicate, is left out.
void last_row_of_inverse(double* a, int size, double* row);

/// Sparse inverse Cholesky factors of a kernel's matrix plus a local matrix. In a shuffled order,
/// each row is exact for an unknown and its nearest predecessors. Those are far apart for the first
/// unknowns and close for the last, so the factor is accurate on all scales (Schäfer, Katzfuss and
/// Owhadi, doi:10.1137/20M1336254).
class SparseInverse {
 public:
  explicit SparseInverse(const KernelMatrix& matrix);

  /// The factor for `local` + `scale` × the kernel's matrix. `local` may lack the optional
  /// supports, if those are the last. So does the factor then.
  InverseFactor factor(const Sparse& local, double scale) const;

 private:
  static constexpr int most_neighbours = 23;
  static constexpr int most_entries = (most_neighbours + 1) * (most_neighbours + 2) / 2;

  std::vector<Indices> patches_;  ///< each ends with its own row
  Block triangles_;               ///< the entries within each patch
};

}  // namespace stray::peec
