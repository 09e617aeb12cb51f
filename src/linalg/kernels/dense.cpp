#include "linalg/kernels/dense.h"

#include <stdexcept>

#define LAPACK_COMPLEX_CUSTOM
#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
#include <lapack.h>

#include "stray/detail/one_thread.h"

namespace stray {

ComplexMatrix solve_dense(ComplexMatrix a, ComplexMatrix b) {
  const int n = static_cast<int>(a.rows()), columns = static_cast<int>(b.cols());
  if (n == 0 || columns == 0) return b;
  std::vector<int> pivots(n);
  int info = 0;
  const OneThread while_small(n < 500);
  LAPACK_zgesv(&n, &columns, a.data(), &n, pivots.data(), b.data(), &n, &info);
  if (info != 0) throw std::runtime_error("a reduced system of equations is singular");
  return b;
}

Matrix solve_definite(Matrix a, Matrix b) {
  const int n = static_cast<int>(a.rows()), columns = static_cast<int>(b.cols());
  if (n == 0 || columns == 0) return b;
  int info = 0;
  const OneThread while_small(n < 500);
  LAPACK_dposv("L", &n, &columns, a.data(), &n, b.data(), &n, &info);
  if (info != 0) throw std::runtime_error("a dense matrix is not positive definite");
  return b;
}

Matrix inverse(const Matrix& a) {
  return solve_dense(a.cast<Complex>(), ComplexMatrix::Identity(a.rows(), a.rows())).real();
}

Eigenpairs symmetric_eigenpairs(Matrix a) {
  const int n = static_cast<int>(a.rows()), work_size = 1 + 64 * n + 2 * n * n,
            integer_size = 3 + 5 * n;
  Vector values(n), work(work_size);
  std::vector<int> integers(integer_size);
  int info = 0;
  const OneThread while_small(n < 500);
  if (n > 0)
    LAPACK_dsyevd("V", "L", &n, a.data(), &n, values.data(), work.data(), &work_size,
                  integers.data(), &integer_size, &info);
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
  LAPACK_zgeev("N", "N", &n, a.data(), &n, values.data(), nullptr, &one, nullptr, &one, work.data(),
               &work_size, reals.data(), &info);
  if (info != 0) throw std::runtime_error("a dense eigenvalue problem did not converge");
  return values;
}

Eigen::VectorXcd least_singular_vector(ComplexMatrix a) {
  const int m = static_cast<int>(a.rows()), n = static_cast<int>(a.cols());
  if (m == 0 || n == 0) return Eigen::VectorXcd::Ones(n).normalized();
  if (!a.allFinite()) throw std::runtime_error("a singular value problem is not finite");
  a.conservativeResize(m, n + 1);  // As in `complex_eigenvalues`.
  const int work_size = 64 * n + m, one = 1;
  ComplexMatrix adjoint(n, n + 1);
  Eigen::VectorXcd work(work_size + m + n);
  Vector values(n), reals(5 * n);
  int info = 0;
  const OneThread while_small(n < 500);
  LAPACK_zgesvd("N", "A", &m, &n, a.data(), &m, values.data(), nullptr, &one, adjoint.data(), &n,
                work.data(), &work_size, reals.data(), &info);
  if (info != 0) throw std::runtime_error("a singular value problem did not converge");
  return adjoint.row(n - 1).head(n).adjoint();
}

Matrix gram_orthonormalisation(const Matrix& gram, double negligible) {
  const Vector scale =
      gram.diagonal().unaryExpr([](double d) { return d > 0 ? 1 / std::sqrt(d) : 0.0; });
  const auto [values, vectors] =
      symmetric_eigenpairs(scale.asDiagonal() * gram * scale.asDiagonal());
  const Eigen::Index kept = (values.array() > negligible).count();
  return scale.asDiagonal() * vectors.rightCols(kept) *
         values.tail(kept).cwiseSqrt().cwiseInverse().asDiagonal();
}

double largest_ratio(const Matrix& a, const Matrix& gram) {
  const Matrix t = gram_orthonormalisation(gram);
  if (t.cols() == 0) return 0;
  return symmetric_eigenpairs(t.transpose() * a * t).values.maxCoeff();
}

}  // namespace stray
