#pragma once

#include <Eigen/Core>
#include <functional>
#include <optional>

// Dense linear algebra through LAPACK, which keeps Eigen's slow-compiling decompositions out of
// other files. Each function accepts empty matrices. Shared by the libraries, and not part of their
// interface.
namespace stray {

/// a⁻¹ b. The result is NaN if `a` is exactly singular.
Eigen::MatrixXd lu_solve(Eigen::MatrixXd a, Eigen::MatrixXd b);
Eigen::MatrixXcd lu_solve_complex(Eigen::MatrixXcd a, Eigen::MatrixXcd b);

/// These throw std::runtime_error if `a` is singular or, for the last, not positive definite.
Eigen::MatrixXcd solve_dense(Eigen::MatrixXcd a, Eigen::MatrixXcd b);
Eigen::MatrixXd inverse(const Eigen::MatrixXd& a);
Eigen::MatrixXd solve_definite(Eigen::MatrixXd a, Eigen::MatrixXd b);

/// [1; −Z₂₂⁻¹ Z₂₁]: the currents in all ports of z, for 1 A in each of the first `driven` ones
/// while the others are shorted. It throws if Z₂₂ is singular.
Eigen::MatrixXcd shorted_currents(const Eigen::MatrixXcd& z, Eigen::Index driven);

/// Z₁₁ − Z₁₂ Z₂₂⁻¹ Z₂₁: the impedance that the driven ports then have.
Eigen::MatrixXcd schur_complement(const Eigen::MatrixXcd& z, Eigen::Index driven);

/// r⁻¹ b and r⁻ᵀ b, for an upper triangular r.
Eigen::MatrixXd solve_upper(const Eigen::MatrixXd& r, Eigen::MatrixXd b);
Eigen::MatrixXd solve_upper_transposed(const Eigen::MatrixXd& r, Eigen::MatrixXd b);

/// The upper triangular r with a = rᵀ r, if `a` is positive definite.
std::optional<Eigen::MatrixXd> cholesky(Eigen::MatrixXd a);

/// The R of a = Q R: min(rows, columns) × columns.
Eigen::MatrixXd triangular_factor(Eigen::MatrixXd a);

/// For a matrix with at least as many rows as columns. `q` has its shape, and `r` is square.
struct Qr {
  Eigen::MatrixXd q, r;
};
Qr thin_qr(Eigen::MatrixXd a);

/// The x that minimises |a x − b|, for each column of b; NaN if they hold one. The columns of `a`
/// are scaled to unit length, and directions weaker than `cutoff` times the strongest are dropped.
Eigen::MatrixXd least_squares(Eigen::MatrixXd a, const Eigen::MatrixXd& b, double cutoff = 1e-14);

/// Of a general matrix. Pairs are exact conjugates, and real eigenvalues are exactly real. For a
/// pair, `vectors` gets the real and the imaginary part of the upper eigenvalue's vector.
Eigen::VectorXcd eigenvalues(Eigen::MatrixXd a, Eigen::MatrixXd* vectors = nullptr);
Eigen::VectorXcd complex_eigenvalues(Eigen::MatrixXcd a);

template <class Vectors>
struct EigenpairsOf {
  Eigen::VectorXd values;  ///< ascending
  Vectors vectors;         ///< orthonormal columns
};
using Eigenpairs = EigenpairsOf<Eigen::MatrixXd>;

/// These read the lower triangle only.
Eigenpairs symmetric_eigenpairs(Eigen::MatrixXd a);
Eigen::VectorXd symmetric_eigenvalues(Eigen::MatrixXd a);
EigenpairsOf<Eigen::MatrixXcd> hermitian_eigenpairs(Eigen::MatrixXcd a);
Eigen::VectorXd hermitian_eigenvalues(Eigen::MatrixXcd a);

/// The eigenpairs of a symmetric matrix whose values exceed `threshold`.
Eigenpairs dominant_eigenpairs(Eigen::MatrixXd a, double threshold);

/// In descending order.
Eigen::VectorXd singular_values(Eigen::MatrixXcd a);

/// The unit vector x that minimises |a x|.
Eigen::VectorXcd least_singular_vector(Eigen::MatrixXcd a);

/// 1 / √value, or 0 for a value that is not positive. It scales a matrix to a unit diagonal.
Eigen::VectorXd inverse_roots(const Eigen::VectorXd& values);

/// T with Tᵀ gram T = I (Löwdin's canonical orthogonalisation). It drops the directions whose
/// eigenvalue in the Gram matrix, scaled to a unit diagonal, is below `negligible`.
Eigen::MatrixXd gram_orthonormalisation(const Eigen::MatrixXd& gram, double negligible = 1e-12);

/// `a`, with each eigenvalue λ of a x = λ gram x replaced by `map(λ)`.
Eigen::MatrixXd map_eigenvalues(const Eigen::MatrixXd& a, const Eigen::MatrixXd& gram,
                                const std::function<double(double)>& map,
                                double negligible = 1e-12);

/// The largest Rayleigh quotient xᵀ a x / xᵀ gram x.
double largest_ratio(const Eigen::MatrixXd& a, const Eigen::MatrixXd& gram);

/// The nearest positive semidefinite matrix in the Frobenius norm: negative eigenvalues become 0.
Eigen::MatrixXd nearest_semidefinite(Eigen::MatrixXd a);

}  // namespace stray
