#include "linalg/matrices.h"

#include <algorithm>
#include <array>

namespace stray {
namespace {

/// `Width` columns of a few rows of a x. A fixed width keeps the sums in registers.
template <int Width>
[[gnu::always_inline]] inline void multiply_columns(const Sparse& a, const Block& x, int first,
                                                    int last, Eigen::Index column, Block& y) {
  const Eigen::Index stride = x.cols();
  const int *starts = a.outerIndexPtr(), *columns = a.innerIndexPtr();
  const double *values = a.valuePtr(), *in = x.data() + column;
  for (int row = first; row < last; ++row) {
    std::array<double, Width> sums{};
    for (int k = starts[row]; k < starts[row + 1]; ++k) {
      const double* source = in + columns[k] * stride;
#pragma GCC unroll 8
      for (int c = 0; c < Width; ++c) sums[c] += values[k] * source[c];
    }
    std::ranges::copy(sums, y.data() + row * stride + column);
  }
}

// The clones let one binary use the widest vectors of each machine.
[[gnu::target_clones("avx2", "default")]] void multiply_rows(const Sparse& a, const Block& x,
                                                             int first, int last, Block& y) {
  Eigen::Index column = 0;
  for (; column + 8 <= x.cols(); column += 8) multiply_columns<8>(a, x, first, last, column, y);
  for (; column + 4 <= x.cols(); column += 4) multiply_columns<4>(a, x, first, last, column, y);
  for (; column + 2 <= x.cols(); column += 2) multiply_columns<2>(a, x, first, last, column, y);
  if (column < x.cols()) multiply_columns<1>(a, x, first, last, column, y);
}

}  // namespace

Block multiply(const Sparse& a, const Block& x) {
  constexpr int chunk = 256;
  const int rows = static_cast<int>(a.rows());
  Block y(rows, x.cols());
#pragma omp parallel for schedule(dynamic) if (a.nonZeros() > 50'000)
  for (int first = 0; first < rows; first += chunk) {
    multiply_rows(a, x, first, std::min(first + chunk, rows), y);
  }
  return y;
}

Block multiply_transposed(const Sparse& a, const Block& x) {
  Block y = Block::Zero(a.cols(), x.cols());
  const Eigen::Index width = x.cols();
  for (int row = 0; row < a.rows(); ++row) {
    const double* source = x.data() + row * width;
    for (Sparse::InnerIterator entry(a, row); entry; ++entry) {
      double* sum = y.data() + entry.col() * width;
      for (Eigen::Index c = 0; c < width; ++c) sum[c] += entry.value() * source[c];
    }
  }
  return y;
}

Sparse submatrix(const Sparse& a, const Indices& kept) {
  const int size = static_cast<int>(kept.size());
  std::vector<int> position(a.cols(), -1);
  Eigen::Index most_entries = 0;
  for (int i = 0; i < size; ++i) {
    position[kept[i]] = i;
    most_entries += a.outerIndexPtr()[kept[i] + 1] - a.outerIndexPtr()[kept[i]];
  }
  Sparse part(size, size);
  part.reserve(most_entries);
  for (int i = 0; i < size; ++i) {
    part.startVec(i);
    for (Sparse::InnerIterator entry(a, kept[i]); entry; ++entry) {
      if (position[entry.col()] >= 0) part.insertBack(i, position[entry.col()]) = entry.value();
    }
  }
  part.finalize();
  return part;
}

Block gather_rows(const Block& x, const Indices& rows) {
  Block part(rows.size(), x.cols());
  for (size_t i = 0; i < rows.size(); ++i) part.row(i) = x.row(rows[i]);
  return part;
}

void add_to_rows(const Block& part, const Indices& rows, Block& whole) {
  for (size_t i = 0; i < rows.size(); ++i) whole.row(rows[i]) += part.row(i);
}

Block side_by_side(const Block& left, const Block& right) {
  if (left.cols() == 0) return right;
  Block both(left.rows(), left.cols() + right.cols());
  both.leftCols(left.cols()) = left;
  if (right.cols() > 0) both.rightCols(right.cols()) = right;
  return both;
}

Matrix real_and_imaginary(const ComplexMatrix& x) {
  Matrix parts(x.rows(), 2 * x.cols());
  parts << x.real(), x.imag();
  return parts;
}

ComplexMatrix from_real_and_imaginary(const Block& parts) {
  ComplexMatrix x(parts.rows(), parts.cols() / 2);
  x.real() = parts.leftCols(x.cols());
  x.imag() = parts.rightCols(x.cols());
  return x;
}

ComplexMatrix multiply_complex(const Sparse& a, const ComplexMatrix& x) {
  return from_real_and_imaginary(multiply(a, real_and_imaginary(x)));
}

}  // namespace stray
