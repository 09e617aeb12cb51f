#pragma once

#include "linalg/kernels/matrices.h"

// The product of a small dense matrix with a few columns. BLAS would spend longer on packing them.
namespace stray {

template <class Real>
using RowsOf = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// The same columns, and enough zero ones to fill the widest registers.
template <class Real>
RowsOf<Real> padded_rows(const Block& x) {
  constexpr Eigen::Index lanes = 64 / sizeof(Real);
  RowsOf<Real> rows = RowsOf<Real>::Zero(x.rows(), (x.cols() + lanes - 1) / lanes * lanes);
  rows.leftCols(x.cols()) = x.cast<Real>();
  return rows;
}

/// Entry (i, j) is at first[i × row_step + j × column_step].
template <class Real>
struct StridedMatrix {
  const Real* first;
  std::ptrdiff_t rows, columns, row_step, column_step;

  StridedMatrix transposed() const { return {first, columns, rows, column_step, row_step}; }
};

/// Y += A X. X and Y are `padded_rows` of this `width`, and do not overlap.
void add_small_product(const StridedMatrix<float>& a, const float* x, std::ptrdiff_t width,
                       float* y);
void add_small_product(const StridedMatrix<double>& a, const double* x, std::ptrdiff_t width,
                       double* y);

}  // namespace stray
