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

ComplexMatrix shorted_currents(const ComplexMatrix& z, Eigen::Index driven) {
  const Eigen::Index shorted = z.rows() - driven;
  ComplexMatrix currents = ComplexMatrix::Identity(z.rows(), driven);
  currents.bottomRows(shorted) =
      -solve_dense(z.bottomRightCorner(shorted, shorted), z.bottomLeftCorner(shorted, driven));
  return currents;
}

ComplexMatrix schur_complement(const ComplexMatrix& z, Eigen::Index driven) {
  const ComplexMatrix seen = z.topRows(driven) * shorted_currents(z, driven);
  return (seen + seen.transpose()) / 2;
}

Matrix map_eigenvalues(const Matrix& a, const Matrix& gram,
                       const std::function<double(double)>& map) {
  const Matrix root = gram_orthonormalisation(gram);
  const Eigenpairs pairs = symmetric_eigenpairs(root.transpose() * a * root);
  const Matrix back = gram * root * pairs.vectors;
  return back * Vector(pairs.values.unaryExpr(map)).asDiagonal() * back.transpose();
}

}  // namespace stray
