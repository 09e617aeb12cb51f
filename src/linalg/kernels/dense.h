#pragma once

#include "linalg/kernels/matrices.h"

// Small dense problems, on LAPACK. Each function accepts empty matrices.
namespace stray {

ComplexMatrix solve_dense(ComplexMatrix a, ComplexMatrix b);

/// For a symmetric positive definite `a`.
Matrix solve_definite(Matrix a, Matrix b);

Matrix inverse(const Matrix& a);

struct Eigenpairs {
  Vector values;  ///< ascending
  Matrix vectors;
};

Eigenpairs symmetric_eigenpairs(Matrix a);

Eigen::VectorXcd complex_eigenvalues(ComplexMatrix a);

/// The unit vector x that makes |a x| least.
Eigen::VectorXcd least_singular_vector(ComplexMatrix a);

/// T with Tᵀ gram T = I. It leaves out the directions whose share of the Gram matrix, scaled to a
/// unit diagonal, is below `negligible`.
Matrix gram_orthonormalisation(const Matrix& gram, double negligible = 1e-12);

/// The largest xᵀ a x / xᵀ gram x.
double largest_ratio(const Matrix& a, const Matrix& gram);

}  // namespace stray
