#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <complex>
#include <vector>

namespace stray {

using Complex = std::complex<double>;
using Matrix = Eigen::MatrixXd;
using ComplexMatrix = Eigen::MatrixXcd;
using Vector = Eigen::VectorXd;

/// Unknowns × a few columns. Stored by rows, so that a sparse product streams through it once.
using Block = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// A symmetric matrix holds both of its triangles.
/// Eigen 3.4's own class is copied where it should be moved.
struct Sparse : Eigen::SparseMatrix<double, Eigen::RowMajor> {
  using SparseMatrix::SparseMatrix;
  Sparse() = default;
  Sparse(const Sparse&) = default;
  Sparse(Sparse&& other) noexcept { swap(other); }
  Sparse& operator=(Sparse other) noexcept {
    swap(other);
    return *this;
  }
};

/// Distinct row numbers.
using Indices = std::vector<int>;

/// A pass over fewer entries than this takes less time than waking the threads.
inline constexpr Eigen::Index entries_worth_threads = 50'000;

Block zeros(Eigen::Index rows, Eigen::Index columns);

/// diag(scales) x.
Block scale_rows(const Vector& scales, const Block& x);

/// a x, on all cores.
Block multiply(const Sparse& a, const Block& x);

/// aᵀ x.
Block multiply_transposed(const Sparse& a, const Block& x);

Block gather_rows(const Block& x, const Indices& rows);

/// Adds row i of `part` to row `rows[i]` of `whole`.
void add_to_rows(const Block& part, const Indices& rows, Block& whole);

/// [left, right].
Block side_by_side(const Block& left, const Block& right);

/// [Re x, Im x].
Matrix real_and_imaginary(const ComplexMatrix& x);

/// a x for complex x.
ComplexMatrix multiply_complex(const Sparse& a, const ComplexMatrix& x);

/// The inverse of `real_and_imaginary`.
ComplexMatrix from_real_and_imaginary(const Block& parts);

}  // namespace stray
