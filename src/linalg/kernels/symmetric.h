#pragma once

#include "linalg/kernels/matrices.h"
#include "stray/detail/dense.h"

// Operations on the small symmetric matrices of reduced models.
namespace stray {

inline Matrix symmetric_part(const Matrix& a) {
  return (a + a.transpose()) / 2;
}

/// Inserts `columns` into `a` before column `first`, and their transposes as rows.
void insert_symmetric(Matrix& a, Eigen::Index first, Matrix columns);

}  // namespace stray
