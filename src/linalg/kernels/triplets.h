#pragma once

#include "linalg/kernels/matrices.h"

namespace stray {

using Triplets = std::vector<Eigen::Triplet<double>>;

/// Entries in the same place add up.
inline Sparse sparse_of(const Triplets& entries, Eigen::Index rows, Eigen::Index columns) {
  Sparse matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

}  // namespace stray
