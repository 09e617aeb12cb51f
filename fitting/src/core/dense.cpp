#include "core/dense.h"

#include <algorithm>
#include <complex>
#include <limits>
#include <stdexcept>
#include <string>
#include <vector>

// Fortran takes each argument by reference, and the length of each character argument at the end.
using Complex = std::complex<double>;
using In = const int&;
extern "C" {
void dgeqrt_(In m, In n, In block, double* a, In lda, double* t, In ldt, double* work, int& info);
void dgemqrt_(const char* side, const char* transpose, In m, In n, In k, In block, const double* v,
              In ldv, const double* t, In ldt, double* c, In ldc, double* work, int& info, size_t,
              size_t);
void dgelsy_(In m, In n, In columns, double* a, In lda, double* b, In ldb, int* pivots,
             const double& cutoff, int& rank, double* work, In size, int& info);
void dgesv_(In n, In columns, double* a, In lda, int* pivots, double* b, In ldb, int& info);
void zgesv_(In n, In columns, Complex* a, In lda, int* pivots, Complex* b, In ldb, int& info);
void dpotrf_(const char* triangle, In n, double* a, In lda, int& info, size_t);
void dgeev_(const char* left, const char* right, In n, double* a, In lda, double* real,
            double* imaginary, double* vl, In ldvl, double* vr, In ldvr, double* work, In size,
            int& info, size_t, size_t);
void dsyevd_(const char* job, const char* triangle, In n, double* a, In lda, double* values,
             double* work, In size, int* integers, In integer_size, int& info, size_t, size_t);
void zheev_(const char* job, const char* triangle, In n, Complex* a, In lda, double* values,
            Complex* work, In size, double* reals, int& info, size_t, size_t);
void zgesvd_(const char* left, const char* right, In m, In n, Complex* a, In lda, double* values,
             Complex* u, In ldu, Complex* vt, In ldvt, Complex* work, In size, double* reals,
             int& info, size_t, size_t);
}

namespace stray::fitting {
namespace {

using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int block_size = 32;
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

void require(bool good, const char* routine) {
  if (!good) throw std::runtime_error(std::string("the decomposition ") + routine + " failed");
}

/// Leaves R and the reflectors in `a`, and returns the reflectors' block factors.
MatrixXd householder(MatrixXd& a) {
  const int count = std::min(a.rows(), a.cols()), block = std::min(count, block_size);
  MatrixXd t(block, count), work(block, a.cols());
  int info = 0;
  if (count > 0) {
    dgeqrt_(a.rows(), a.cols(), block, a.data(), a.rows(), t.data(), block, work.data(), info);
  }
  require(info == 0, "dgeqrt");
  return t;
}

/// Returns the eigenvalues, and writes their vectors if there is a place for them.
Eigen::VectorXcd triangularise(MatrixXd& a, double* vectors) {
  const int n = a.rows();
  Eigen::VectorXcd values(n);
  if (n == 0) return values;
  require(a.allFinite(), "dgeev");
  VectorXd real(n), imaginary(n), work((4 * block_size + 4) * n + 8192);
  int info = 0;
  dgeev_("N", vectors ? "V" : "N", n, a.data(), n, real.data(), imaginary.data(), nullptr, 1,
         vectors, n, work.data(), work.size(), info, 1, 1);
  require(info == 0, "dgeev");
  values.real() = real;
  values.imag() = imaginary;
  return values;
}

/// Leaves the eigenvectors in `a` if `job` is "V".
VectorXd diagonalise(MatrixXcd& a, const char* job) {
  const int n = a.rows();
  VectorXd values(n), reals(3 * n);
  if (n == 0) return values;
  require(a.allFinite(), "zheev");
  // OpenBLAS's complex kernels may read one column past the end of a matrix.
  a.conservativeResize(n, n + 1);
  Eigen::VectorXcd work((block_size + 2) * n);
  int info = 0;
  zheev_(job, "L", n, a.data(), n, values.data(), work.data(), work.size() - n, reals.data(), info,
         1, 1);
  require(info == 0, "zheev");
  a.conservativeResize(n, n);
  return values;
}

VectorXd diagonalise(MatrixXd& a, const char* job) {
  const int n = a.rows();
  if (n == 0) return {};
  require(a.allFinite(), "dsyevd");
  VectorXd values(n), work(1 + (2 * a.rows() + 6 + block_size) * n);
  std::vector<int> integers(3 + 5 * n);
  int info = 0;
  dsyevd_(job, "L", n, a.data(), n, values.data(), work.data(), work.size(), integers.data(),
          integers.size(), info, 1, 1);
  require(info == 0, "dsyevd");
  return values;
}

}  // namespace

MatrixXd triangular_factor(MatrixXd a) {
  householder(a);
  return a.topRows(std::min(a.rows(), a.cols())).triangularView<Eigen::Upper>();
}

Qr thin_qr(MatrixXd a) {
  const int m = a.rows(), n = a.cols();
  const MatrixXd t = householder(a);
  Qr qr{MatrixXd::Identity(m, n), a.topRows(n).triangularView<Eigen::Upper>()};
  if (n == 0) return qr;
  MatrixXd work(t.rows(), n);
  int info = 0;
  dgemqrt_("L", "N", m, n, n, t.rows(), a.data(), m, t.data(), t.rows(), qr.q.data(), m,
           work.data(), info, 1, 1);
  require(info == 0, "dgemqrt");
  return qr;
}

MatrixXd least_squares(MatrixXd a, const MatrixXd& b, double cutoff) {
  const int m = a.rows(), n = a.cols(), columns = b.cols();
  if (m == 0 || n == 0 || columns == 0) return MatrixXd::Zero(n, columns);
  VectorXd scales = a.colwise().norm();
  for (double& scale : scales) scale = scale > 0 ? 1 / scale : 1;
  a *= scales.asDiagonal();
  MatrixXd x = MatrixXd::Zero(std::max(m, n), columns);
  x.topRows(m) = b;
  std::vector<int> pivots(n);
  VectorXd work((block_size + 4) * (n + columns + 1));
  int rank = 0, info = 0;
  dgelsy_(m, n, columns, a.data(), m, x.data(), x.rows(), pivots.data(), cutoff, rank, work.data(),
          work.size(), info);
  require(info == 0, "dgelsy");
  return scales.asDiagonal() * x.topRows(n);
}

MatrixXd solve(MatrixXd a, MatrixXd b) {
  const int n = a.rows();
  std::vector<int> pivots(n);
  int info = 0;
  if (b.size() > 0) dgesv_(n, b.cols(), a.data(), n, pivots.data(), b.data(), n, info);
  if (info != 0) b.setConstant(not_a_number);
  return b;
}

MatrixXcd solve_complex(MatrixXcd a, MatrixXcd b) {
  const int n = a.rows();
  std::vector<int> pivots(n);
  int info = 0;
  if (b.size() > 0) zgesv_(n, b.cols(), a.data(), n, pivots.data(), b.data(), n, info);
  if (info != 0) b.setConstant(not_a_number);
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
  int info = 0;
  if (a.size() > 0) dpotrf_("U", a.rows(), a.data(), a.rows(), info, 1);
  if (info != 0) return std::nullopt;
  a.triangularView<Eigen::StrictlyLower>().setZero();
  return a;
}

Eigen::VectorXcd eigenvalues(MatrixXd a) {
  return triangularise(a, nullptr);
}

std::pair<Eigen::VectorXcd, MatrixXd> general_eigenpairs(MatrixXd a) {
  MatrixXd vectors(a.rows(), a.rows());
  Eigen::VectorXcd values = triangularise(a, vectors.data());
  return {std::move(values), std::move(vectors)};
}

MatrixXd nearest_semidefinite(const MatrixXd& matrix, const VectorXd& scales) {
  MatrixXd scaled = scales.asDiagonal() * matrix * scales.asDiagonal();
  if (cholesky(scaled)) return matrix;
  const auto [values, vectors] = symmetric_eigenpairs(std::move(scaled));
  const MatrixXd root =
      scales.cwiseInverse().asDiagonal() * vectors * values.cwiseMax(0).cwiseSqrt().asDiagonal();
  return root * root.transpose();
}

MatrixXd gram_orthonormalisation(const MatrixXd& gram, double negligible) {
  const VectorXd scale = (gram.diagonal().array() > 0).select(gram.diagonal().array().rsqrt(), 0);
  const auto [values, vectors] =
      symmetric_eigenpairs(scale.asDiagonal() * gram * scale.asDiagonal());
  const Eigen::Index kept = (values.array() > negligible).count();
  return scale.asDiagonal() * vectors.rightCols(kept) *
         values.tail(kept).cwiseSqrt().cwiseInverse().asDiagonal();
}

Eigenpairs<MatrixXd> symmetric_eigenpairs(MatrixXd a) {
  VectorXd values = diagonalise(a, "V");
  return {std::move(values), std::move(a)};
}

VectorXd symmetric_eigenvalues(MatrixXd a) {
  return diagonalise(a, "N");
}

Eigenpairs<MatrixXcd> hermitian_eigenpairs(MatrixXcd a) {
  VectorXd values = diagonalise(a, "V");
  return {std::move(values), std::move(a)};
}

VectorXd hermitian_eigenvalues(MatrixXcd a) {
  return diagonalise(a, "N");
}

VectorXd singular_values(MatrixXcd a) {
  const int m = a.rows(), n = a.cols();
  VectorXd values(std::min(m, n)), reals(5 * values.size());
  if (values.size() == 0) return values;
  require(a.allFinite(), "zgesvd");
  a.conservativeResize(m, n + 1);  // As in `diagonalise`.
  Eigen::VectorXcd work((block_size + 4) * (m + n));
  int info = 0;
  zgesvd_("N", "N", m, n, a.data(), m, values.data(), nullptr, 1, nullptr, 1, work.data(),
          work.size() - m - n, reals.data(), info, 1, 1);
  require(info == 0, "zgesvd");
  return values;
}

}  // namespace stray::fitting
