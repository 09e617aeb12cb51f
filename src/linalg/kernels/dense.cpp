#include "linalg/kernels/dense.h"

#include <stdexcept>

#include "stray/detail/one_thread.h"

extern "C" {
void zgesv_(const int* n, const int* columns, stray::Complex* a, const int* lda, int* pivots,
            stray::Complex* b, const int* ldb, int* info);
void dsyev_(const char* job, const char* triangle, const int* n, double* a, const int* lda,
            double* values, double* work, const int* work_size, int* info, size_t, size_t);
void zgeev_(const char* left, const char* right, const int* n, stray::Complex* a, const int* lda,
            stray::Complex* values, stray::Complex* vl, const int* ldvl, stray::Complex* vr,
            const int* ldvr, stray::Complex* work, const int* work_size, double* reals, int* info,
            size_t, size_t);
void zgesvd_(const char* left, const char* right, const int& m, const int& n, stray::Complex* a,
             const int& lda, double* values, stray::Complex* u, const int& ldu, stray::Complex* vt,
             const int& ldvt, stray::Complex* work, const int& work_size, double* reals, int& info,
             size_t, size_t);
}

namespace stray {

ComplexMatrix solve_dense(ComplexMatrix a, ComplexMatrix b) {
  const int n = static_cast<int>(a.rows()), columns = static_cast<int>(b.cols());
  if (n == 0 || columns == 0) return b;
  std::vector<int> pivots(n);
  int info = 0;
  const OneThread while_small(n < 500);
  zgesv_(&n, &columns, a.data(), &n, pivots.data(), b.data(), &n, &info);
  if (info != 0) throw std::runtime_error("a reduced system of equations is singular");
  return b;
}

Matrix inverse(const Matrix& a) {
  return solve_dense(a.cast<Complex>(), ComplexMatrix::Identity(a.rows(), a.rows())).real();
}

Eigenpairs symmetric_eigenpairs(Matrix a) {
  const int n = static_cast<int>(a.rows()), work_size = 64 * n;
  Vector values(n), work(work_size);
  int info = 0;
  const OneThread while_small(n < 500);
  if (n > 0)
    dsyev_("V", "L", &n, a.data(), &n, values.data(), work.data(), &work_size, &info, 1, 1);
  if (info != 0) throw std::runtime_error("a dense eigenvalue problem did not converge");
  return {values, a};
}

Eigen::VectorXcd complex_eigenvalues(ComplexMatrix a) {
  const int n = static_cast<int>(a.rows()), work_size = 64 * n, one = 1;
  Eigen::VectorXcd values(n), work(work_size + n);
  if (n == 0) return values;
  if (!a.allFinite()) throw std::runtime_error("a dense eigenvalue problem is not finite");
  // OpenBLAS's complex kernels may read one column past the end of a matrix.
  a.conservativeResize(n, n + 1);
  Vector reals(2 * n);
  int info = 0;
  const OneThread while_small(n < 500);
  zgeev_("N", "N", &n, a.data(), &n, values.data(), nullptr, &one, nullptr, &one, work.data(),
         &work_size, reals.data(), &info, 1, 1);
  if (info != 0) throw std::runtime_error("a dense eigenvalue problem did not converge");
  return values;
}

Eigen::VectorXcd least_singular_vector(ComplexMatrix a) {
  const int m = static_cast<int>(a.rows()), n = static_cast<int>(a.cols());
  if (m == 0 || n == 0) return Eigen::VectorXcd::Ones(n).normalized();
  if (!a.allFinite()) throw std::runtime_error("a singular value problem is not finite");
  a.conservativeResize(m, n + 1);  // As in `complex_eigenvalues`.
  const int work_size = 64 * n + m;
  ComplexMatrix adjoint(n, n + 1);
  Eigen::VectorXcd work(work_size + m + n);
  Vector values(n), reals(5 * n);
  int info = 0;
  const OneThread while_small(n < 500);
  zgesvd_("N", "A", m, n, a.data(), m, values.data(), nullptr, 1, adjoint.data(), n, work.data(),
          work_size, reals.data(), info, 1, 1);
  if (info != 0) throw std::runtime_error("a singular value problem did not converge");
  return adjoint.row(n - 1).head(n).adjoint();
}

Matrix whitening(const Matrix& gram, double negligible) {
  const Vector scale =
      gram.diagonal().unaryExpr([](double d) { return d > 0 ? 1 / std::sqrt(d) : 0.0; });
  const auto [values, vectors] =
      symmetric_eigenpairs(scale.asDiagonal() * gram * scale.asDiagonal());
  const Eigen::Index kept = (values.array() > negligible).count();
  return scale.asDiagonal() * vectors.rightCols(kept) *
         values.tail(kept).cwiseSqrt().cwiseInverse().asDiagonal();
}

double largest_ratio(const Matrix& a, const Matrix& gram) {
  const Matrix t = whitening(gram);
  if (t.cols() == 0) return 0;
  return symmetric_eigenpairs(t.transpose() * a * t).values.maxCoeff();
}

}  // namespace stray
