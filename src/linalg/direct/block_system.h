#pragma once

#include "linalg/direct/mumps.h"

namespace stray {

/// A complex symmetric system in several fields of unknowns, solved by MUMPS.
class BlockSystem {
 public:
  /// Adds a field and returns its number. Unknown i is eliminated in the order of `ranks[i]`, or
  /// is fixed at zero where that is negative. Its row and column are multiplied by `scales[i]`.
  int add_field(const std::vector<int>& ranks, const Vector& scales);

  /// Adds weight × `block` on the diagonal if the fields are the same, else on both sides of it.
  void add(int row_field, int column_field, const Sparse& block, Complex weight);

  /// One matrix for each field, in and out. An empty right-hand side is zero. It uses up the
  /// system.
  std::vector<ComplexMatrix> solve(const std::vector<ComplexMatrix>& right_sides);

 private:
  struct Field {
    std::vector<int> rows;  ///< counted from 1; 0 for a fixed unknown
    Vector scales;
  };
  void solve_in_place(ComplexMatrix& columns);

  std::vector<Field> fields_;
  std::vector<int> ranks_;
  SymmetricEntries<Complex> entries_;
};

}  // namespace stray
