#include "core/algebra.h"

#include <algorithm>

namespace stray::fitting {

MatrixXd stacked(const MatrixXcd& matrix) {
  MatrixXd parts(2 * matrix.rows(), matrix.cols());
  parts.topRows(matrix.rows()) = matrix.real();
  parts.bottomRows(matrix.rows()) = matrix.imag();
  return parts;
}

MatrixXcd unstacked(const MatrixXd& parts) {
  MatrixXcd matrix(parts.rows() / 2, parts.cols());
  matrix.real() = parts.topRows(matrix.rows());
  matrix.imag() = parts.bottomRows(matrix.rows());
  return matrix;
}

MatrixXcd inverse_of(const MatrixXcd& a) {
  return lu_solve_complex(a, MatrixXcd::Identity(a.rows(), a.rows()));
}

MatrixXcd cayley(const MatrixXcd& a) {
  const auto identity = MatrixXcd::Identity(a.rows(), a.rows());
  return lu_solve_complex(identity + a, identity - a);
}

double least_eigenvalue(const MatrixXd& a) {
  return a.size() == 0 ? 0 : symmetric_eigenvalues(a)(0);
}

double median(VectorXd values) {
  std::ranges::nth_element(values, values.begin() + values.size() / 2);
  return values(values.size() / 2);
}

}  // namespace stray::fitting
