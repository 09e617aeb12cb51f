#include "linalg/kernels/matrices.h"

#include <algorithm>
#include <array>

#include "linalg/kernels/lanes.h"

namespace stray {
namespace {

/// The rows from `first` to `last` of y = a x.
struct RowsOfProduct {
  const Sparse& a;
  const Block& x;
  int first, last;
  Block& y;

  template <int Packs, int Count>
  [[gnu::always_inline]] void run(Eigen::Index column) const {
    using Pack = Lanes<Count>;
    const Eigen::Index stride = x.cols();
    const int *starts = a.outerIndexPtr(), *columns = a.innerIndexPtr();
    const double *values = a.valuePtr(), *in = x.data() + column;
    for (int row = first; row < last; ++row) {
      // Even and odd entries have their own sums, so that neither waits for the other.
      std::array<typename Pack::Numbers, 2 * Packs> sums{};
      for (int k = starts[row], end = starts[row + 1]; k < end; k += 2) {
        __builtin_prefetch(values + k + 128);
        const int odd = std::min(k + 1, end - 1);
        const double odd_value = odd > k ? values[odd] : 0;
#pragma GCC unroll 2
        for (int p = 0; p < Packs; ++p) {
          sums[p] += values[k] * Pack::at(in + columns[k] * stride)[p].numbers;
          sums[Packs + p] += odd_value * Pack::at(in + columns[odd] * stride)[p].numbers;
        }
      }
#pragma GCC unroll 2
      for (int p = 0; p < Packs; ++p)
        Pack::at(&y(row, column))[p].numbers = sums[p] + sums[Packs + p];
    }
  }
};

[[gnu::target_clones("fma", "default")]] void multiply_rows(const RowsOfProduct& rows) {
  for_each_tile(rows.x.cols(), rows);
}

/// Calls `use(row)` for each row of `x`, on all cores.
template <typename Use>
void for_each_row(const Block& x, Use use) {
#pragma omp parallel for if (x.size() > entries_worth_threads)
  for (Eigen::Index row = 0; row < x.rows(); ++row) use(row);
}

}  // namespace

Block zeros(Eigen::Index rows, Eigen::Index columns) {
  Block x(rows, columns);
  for_each_row(x, [&](Eigen::Index row) { x.row(row).setZero(); });
  return x;
}

Block scale_rows(const Vector& scales, const Block& x) {
  Block y(x.rows(), x.cols());
  for_each_row(x, [&](Eigen::Index row) { y.row(row) = scales[row] * x.row(row); });
  return y;
}

Block multiply(const Sparse& a, const Block& x) {
  constexpr int chunk = 256;
  const int rows = static_cast<int>(a.rows());
  Block y(rows, x.cols());
#pragma omp parallel for schedule(dynamic) if (a.nonZeros() > entries_worth_threads)
  for (int first = 0; first < rows; first += chunk) {
    multiply_rows({a, x, first, std::min(first + chunk, rows), y});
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

Block gather_rows(const Block& x, const Indices& rows) {
  Block part(rows.size(), x.cols());
  for_each_row(part, [&](Eigen::Index i) { part.row(i) = x.row(rows[i]); });
  return part;
}

void add_to_rows(const Block& part, const Indices& rows, Block& whole) {
  for_each_row(part, [&](Eigen::Index i) { whole.row(rows[i]) += part.row(i); });
}

Block side_by_side(const Block& left, const Block& right) {
  if (left.cols() == 0) return right;
  Block both(left.rows(), left.cols() + right.cols());
  for_each_row(both, [&](Eigen::Index row) {
    both.row(row).head(left.cols()) = left.row(row);
    if (right.cols() > 0) both.row(row).tail(right.cols()) = right.row(row);
  });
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
