#include "linalg/kernels/symmetric.h"

#include "linalg/kernels/dense.h"

namespace stray {

void insert_symmetric(Matrix& a, Eigen::Index first, Matrix columns) {
  const Eigen::Index added = columns.cols(), after = a.rows() - first;
  columns.middleRows(first, added) = symmetric_part(columns.middleRows(first, added));
  a.conservativeResize(columns.rows(), columns.rows());
  a.rightCols(after) = a.middleCols(first, after).eval();
  a.bottomRows(after) = a.middleRows(first, after).eval();
  a.middleCols(first, added) = columns;
  a.middleRows(first, added) = columns.transpose();
}

}  // namespace stray
