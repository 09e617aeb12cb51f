#pragma once

#include <Eigen/Core>
#include <optional>
#include <utility>

// Dense decompositions, through LAPACK. Eigen's own would cost minutes of compile time.
namespace stray::fitting {

/// The R of a = Q R: min(rows, columns) × columns.
Eigen::MatrixXd triangular_factor(Eigen::MatrixXd a);

/// For a matrix with at least as many rows as columns; `q` has its shape and `r` is square.
struct Qr {
  Eigen::MatrixXd q, r;
};
Qr thin_qr(Eigen::MatrixXd a);

/// The x that minimises |a x − b|, for each column of b. The columns of `a` are scaled to unit
/// length first; directions weaker than `cutoff` times the strongest are left out.
Eigen::MatrixXd least_squares(Eigen::MatrixXd a, const Eigen::MatrixXd& b, double cutoff = 1e-14);

/// a⁻¹ b. The result is not finite if `a` is exactly singular.
Eigen::MatrixXd solve(Eigen::MatrixXd a, Eigen::MatrixXd b);
Eigen::MatrixXcd solve_complex(Eigen::MatrixXcd a, Eigen::MatrixXcd b);

/// r⁻¹ b and r⁻ᵀ b, for an upper triangular r.
Eigen::MatrixXd solve_upper(const Eigen::MatrixXd& r, Eigen::MatrixXd b);
Eigen::MatrixXd solve_upper_transposed(const Eigen::MatrixXd& r, Eigen::MatrixXd b);

/// The upper triangular r with a = rᵀ r, if `a` is positive definite.
std::optional<Eigen::MatrixXd> cholesky(Eigen::MatrixXd a);

/// Of a general matrix. Pairs are exact conjugates, and real eigenvalues exactly real.
Eigen::VectorXcd eigenvalues(Eigen::MatrixXd a);

/// The same with their vectors. A pair has the real and the imaginary part of the vector of its
/// first value, whose own imaginary part is positive.
std::pair<Eigen::VectorXcd, Eigen::MatrixXd> general_eigenpairs(Eigen::MatrixXd a);

template <class Matrix>
struct Eigenpairs {
  Eigen::VectorXd values;  ///< ascending
  Matrix vectors;          ///< orthonormal columns
};

// These read the lower triangle only.
Eigenpairs<Eigen::MatrixXd> symmetric_eigenpairs(Eigen::MatrixXd a);
Eigen::VectorXd symmetric_eigenvalues(Eigen::MatrixXd a);
Eigenpairs<Eigen::MatrixXcd> hermitian_eigenpairs(Eigen::MatrixXcd a);
Eigen::VectorXd hermitian_eigenvalues(Eigen::MatrixXcd a);

/// T with Tᵀ gram T = I. It leaves out the directions whose share of the Gram matrix, scaled to a
/// unit diagonal, is below `negligible`.
Eigen::MatrixXd gram_orthonormalisation(const Eigen::MatrixXd& gram, double negligible);

/// The positive semidefinite x with the least |diag(scales) (x − matrix) diag(scales)|.
Eigen::MatrixXd nearest_semidefinite(const Eigen::MatrixXd& matrix, const Eigen::VectorXd& scales);

/// In descending order.
Eigen::VectorXd singular_values(Eigen::MatrixXcd a);

}  // namespace stray::fitting
