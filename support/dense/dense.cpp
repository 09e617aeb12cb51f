#include "stray/detail/dense.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <complex>
#include <stdexcept>
#include <string>
#include <vector>

#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
#include <lapacke.h>

#include "stray/detail/one_thread.h"

// The complex routines get their workspace from here, and a spare column in each matrix, because
// OpenBLAS's complex kernels may read one column past the end.
namespace stray {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXcd;
using Eigen::VectorXd;

constexpr int by_columns = LAPACK_COL_MAJOR;

/// Chosen: LAPACK's usual block size, and the order from which OpenBLAS's threads pay off.
constexpr Index block_size = 32, order_worth_threads = 500;

void require(bool succeeded, const char* what) {
  if (!succeeded) throw std::runtime_error(std::string("a dense ") + what + " failed");
}

/// Overwrites `b` with a⁻¹ b, by xGESV. Returns false if `a` is singular.
template <class Dense>
bool solve_in_place(Dense& a, Dense& b, auto gesv) {
  const Index n = a.rows();
  std::vector<lapack_int> pivots(n);
  const OneThread while_small(n < order_worth_threads);
  return b.size() == 0 ||
         gesv(by_columns, n, b.cols(), a.data(), n, pivots.data(), b.data(), n) == 0;
}

/// Householder QR. Leaves R and the reflectors in `a`, and returns their block factors.
MatrixXd householder(MatrixXd& a) {
  const Index m = a.rows(), count = std::min(m, a.cols()), block = std::min(count, block_size);
  MatrixXd t(block, count), work(block, a.cols());
  require(count == 0 || LAPACKE_dgeqrt_work(by_columns, m, a.cols(), block, a.data(), m, t.data(),
                                            block, work.data()) == 0,
          "QR factorisation");
  return t;
}

/// Returns the eigenvalues. With the `job` 'V', it leaves the eigenvectors in `a`.
VectorXd diagonalise(MatrixXd& a, char job) {
  const Index n = a.rows();
  VectorXd values(n);
  const OneThread while_small(n < order_worth_threads);
  require(n == 0 || (a.allFinite() &&
                     LAPACKE_dsyevd(by_columns, job, 'L', n, a.data(), n, values.data()) == 0),
          "symmetric eigenvalue problem");
  return values;
}

VectorXd diagonalise(MatrixXcd& a, char job) {
  const Index n = a.rows();
  VectorXd values(n), reals(3 * n);
  VectorXcd work((block_size + 2) * n);
  if (n == 0) return values;
  a.conservativeResizeLike(MatrixXcd::Zero(n, n + 1));
  require(a.allFinite() && LAPACKE_zheev_work(by_columns, job, 'L', n, a.data(), n, values.data(),
                                              work.data(), work.size() - n, reals.data()) == 0,
          "Hermitian eigenvalue problem");
  a.conservativeResize(n, n);
  return values;
}

/// Returns the singular values of a = U Σ Vᴴ. `adjoint`, with a spare column, gets Vᴴ.
VectorXd decompose(MatrixXcd& a, std::complex<double>* adjoint) {
  const Index m = a.rows(), n = a.cols();
  VectorXd values(std::min(m, n)), reals(5 * values.size());
  VectorXcd work((block_size + 4) * (m + n));
  if (a.size() == 0) return values;
  a.conservativeResizeLike(MatrixXcd::Zero(m, n + 1));
  const OneThread while_small(n < order_worth_threads);
  require(a.allFinite() && LAPACKE_zgesvd_work(by_columns, 'N', adjoint ? 'A' : 'N', m, n, a.data(),
                                               m, values.data(), nullptr, 1, adjoint, n,
                                               work.data(), work.size() - m - n, reals.data()) == 0,
          "singular value decomposition");
  return values;
}

}  // namespace

MatrixXd lu_solve(MatrixXd a, MatrixXd b) {
  if (!solve_in_place(a, b, LAPACKE_dgesv_work)) b.setConstant(NAN);
  return b;
}

MatrixXcd lu_solve_complex(MatrixXcd a, MatrixXcd b) {
  if (!solve_in_place(a, b, LAPACKE_zgesv_work)) b.setConstant(NAN);
  return b;
}

MatrixXcd solve_dense(MatrixXcd a, MatrixXcd b) {
  require(solve_in_place(a, b, LAPACKE_zgesv_work), "LU factorisation");
  return b;
}

MatrixXd inverse(const MatrixXd& a) {
  MatrixXd factors = a, b = MatrixXd::Identity(a.rows(), a.rows());
  require(solve_in_place(factors, b, LAPACKE_dgesv_work), "LU factorisation");
  return b;
}

MatrixXd solve_definite(MatrixXd a, MatrixXd b) {
  const Index n = a.rows();
  const OneThread while_small(n < order_worth_threads);
  require(b.size() == 0 ||
              LAPACKE_dposv_work(by_columns, 'L', n, b.cols(), a.data(), n, b.data(), n) == 0,
          "Cholesky factorisation");
  return b;
}

MatrixXd solve_upper(const MatrixXd& r, MatrixXd b) {
  if (b.size() > 0) r.triangularView<Eigen::Upper>().solveInPlace(b);
  return b;
}

MatrixXd solve_upper_transposed(const MatrixXd& r, MatrixXd b) {
  if (b.size() > 0) r.transpose().triangularView<Eigen::Lower>().solveInPlace(b);
  return b;
}

std::optional<MatrixXd> cholesky(MatrixXd a) {
  if (a.size() > 0 && LAPACKE_dpotrf(by_columns, 'U', a.rows(), a.data(), a.rows()) != 0)
    return std::nullopt;
  a.triangularView<Eigen::StrictlyLower>().setZero();
  return a;
}

MatrixXd triangular_factor(MatrixXd a) {
  householder(a);
  return a.topRows(std::min(a.rows(), a.cols())).triangularView<Eigen::Upper>();
}

Qr thin_qr(MatrixXd a) {
  const Index m = a.rows(), n = a.cols();
  const MatrixXd t = householder(a);
  Qr qr{MatrixXd::Identity(m, n), a.topRows(n).triangularView<Eigen::Upper>()};
  MatrixXd work(t.rows(), n);
  require(n == 0 || LAPACKE_dgemqrt_work(by_columns, 'L', 'N', m, n, n, t.rows(), a.data(), m,
                                         t.data(), t.rows(), qr.q.data(), m, work.data()) == 0,
          "QR factorisation");
  return qr;
}

MatrixXd least_squares(MatrixXd a, const MatrixXd& b, double cutoff) {
  const Index m = a.rows(), n = a.cols();
  if (a.size() == 0 || b.cols() == 0) return MatrixXd::Zero(n, b.cols());
  const VectorXd scales = inverse_roots(a.colwise().squaredNorm());
  a *= scales.asDiagonal();
  MatrixXd x = MatrixXd::Zero(std::max(m, n), b.cols());
  x.topRows(m) = b;
  std::vector<lapack_int> pivots(n);
  lapack_int rank = 0;
  if (LAPACKE_dgelsy(by_columns, m, n, b.cols(), a.data(), m, x.data(), x.rows(), pivots.data(),
                     cutoff, &rank) != 0)
    x.setConstant(NAN);
  return scales.asDiagonal() * x.topRows(n);
}

VectorXcd eigenvalues(MatrixXd a, MatrixXd* vectors) {
  const Index n = a.rows();
  VectorXd real(n), imaginary(n);
  if (vectors) vectors->resize(n, n);
  require(
      n == 0 || (a.allFinite() && LAPACKE_dgeev(by_columns, 'N', vectors ? 'V' : 'N', n, a.data(),
                                                n, real.data(), imaginary.data(), nullptr, 1,
                                                vectors ? vectors->data() : nullptr, n) == 0),
      "eigenvalue problem");
  return real + std::complex<double>(0, 1) * imaginary;
}

VectorXcd complex_eigenvalues(MatrixXcd a) {
  const Index n = a.rows();
  VectorXcd values(n), work((2 * block_size + 1) * n);
  VectorXd reals(2 * n);
  if (n == 0) return values;
  a.conservativeResizeLike(MatrixXcd::Zero(n, n + 1));
  const OneThread while_small(n < order_worth_threads);
  require(a.allFinite() &&
              LAPACKE_zgeev_work(by_columns, 'N', 'N', n, a.data(), n, values.data(), nullptr, 1,
                                 nullptr, 1, work.data(), work.size() - n, reals.data()) == 0,
          "eigenvalue problem");
  return values;
}

Eigenpairs symmetric_eigenpairs(MatrixXd a) {
  return {diagonalise(a, 'V'), std::move(a)};
}

VectorXd symmetric_eigenvalues(MatrixXd a) {
  return diagonalise(a, 'N');
}

EigenpairsOf<MatrixXcd> hermitian_eigenpairs(MatrixXcd a) {
  // Enforcing passivity takes a million tiny ones, where LAPACK's overhead outweighs the work.
  constexpr int tiny = 12;
  if (a.size() > 0 && a.rows() <= tiny) {
    using Tiny = Eigen::Matrix<std::complex<double>, Eigen::Dynamic, Eigen::Dynamic, 0, tiny, tiny>;
    const Eigen::SelfAdjointEigenSolver<Tiny> solver(a);
    require(a.allFinite() && solver.info() == Eigen::Success, "Hermitian eigenvalue problem");
    return {solver.eigenvalues(), solver.eigenvectors()};
  }
  return {diagonalise(a, 'V'), std::move(a)};
}

VectorXd hermitian_eigenvalues(MatrixXcd a) {
  return diagonalise(a, 'N');
}

Eigenpairs dominant_eigenpairs(MatrixXd a, double threshold) {
  const VectorXd values = diagonalise(a, 'V');
  const Index kept = (values.array() > threshold).count();
  return {values.tail(kept), a.rightCols(kept)};
}

VectorXd singular_values(MatrixXcd a) {
  return decompose(a, nullptr);
}

VectorXcd least_singular_vector(MatrixXcd a) {
  const Index n = a.cols();
  if (a.size() == 0) return VectorXcd::Ones(n).normalized();
  MatrixXcd adjoint(n, n + 1);
  decompose(a, adjoint.data());
  return adjoint.row(n - 1).head(n).adjoint();
}

VectorXd inverse_roots(const VectorXd& values) {
  return values.unaryExpr([](double value) { return value > 0 ? 1 / std::sqrt(value) : 0.0; });
}

MatrixXd gram_orthonormalisation(const MatrixXd& gram, double negligible) {
  const VectorXd scales = inverse_roots(gram.diagonal());
  const auto [values, vectors] =
      dominant_eigenpairs(scales.asDiagonal() * gram * scales.asDiagonal(), negligible);
  return scales.asDiagonal() * vectors * inverse_roots(values).asDiagonal();
}

double largest_ratio(const MatrixXd& a, const MatrixXd& gram) {
  const MatrixXd t = gram_orthonormalisation(gram);
  return t.cols() == 0 ? 0 : symmetric_eigenvalues(t.transpose() * a * t).maxCoeff();
}

MatrixXd nearest_semidefinite(MatrixXd a) {
  if (cholesky(a)) return a;
  const VectorXd values = diagonalise(a, 'V');
  a *= values.cwiseMax(0).cwiseSqrt().asDiagonal();
  return a * a.transpose();
}

MatrixXcd shorted_currents(const MatrixXcd& z, Eigen::Index driven) {
  const Eigen::Index shorted = z.rows() - driven;
  MatrixXcd currents = MatrixXcd::Identity(z.rows(), driven);
  currents.bottomRows(shorted) =
      -solve_dense(z.bottomRightCorner(shorted, shorted), z.bottomLeftCorner(shorted, driven));
  return currents;
}

MatrixXcd schur_complement(const MatrixXcd& z, Eigen::Index driven) {
  const MatrixXcd seen = z.topRows(driven) * shorted_currents(z, driven);
  return (seen + seen.transpose()) / 2;
}

MatrixXd map_eigenvalues(const MatrixXd& a, const MatrixXd& gram,
                         const std::function<double(double)>& map, double negligible) {
  const MatrixXd root = gram_orthonormalisation(gram, negligible);
  const auto [values, vectors] = symmetric_eigenpairs(root.transpose() * a * root);
  const MatrixXd back = gram * root * vectors;
  return back * VectorXd(values.unaryExpr(map)).asDiagonal() * back.transpose();
}

}  // namespace stray
