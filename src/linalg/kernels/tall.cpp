#include "linalg/kernels/tall.h"

#include <omp.h>

#include "linalg/kernels/strips.h"

namespace stray {
namespace {

using Eigen::Index;

Index columns_of(const ColumnBlocks& v) {
  Index count = 0;
  for (const Block* block : v) count += block->cols();
  return count;
}

/// Calls `use(strips, row, column)` all over V. Each thread takes a fixed run of rows, so that sums
/// over them do not vary from run to run.
template <typename Use>
void for_each_strips(const ColumnBlocks& v, const Indices* rows, const Block& x, Use use) {
  constexpr Index slice = 128;
  const Index count = x.cols() > 0 ? x.rows() : 0;
#pragma omp parallel for schedule(static) if (x.size() > entries_worth_threads)
  for (Index first = 0; first < count; first += slice) {
    Index column = 0;
    for (const Block* block : v) {
      if (block->cols() == 0) continue;
      for (Index row = first; row < std::min(count, first + slice); row += Strips::most) {
        const int height = static_cast<int>(std::min<Index>(Strips::most, count - row));
        Strips strips{{}, height, block->cols(), 4 * Strips::most * block->cols()};
        for (int i = 0; i < height; ++i)
          strips.starts[i] = block->row(rows != nullptr ? (*rows)[row + i] : row + i).data();
        use(strips, row, column);
      }
      column += block->cols();
    }
  }
}

}  // namespace

ColumnBlocks blocks_of(std::span<const Block> blocks) {
  ColumnBlocks v;
  for (const Block& block : blocks) v.push_back(&block);
  return v;
}

void add_product(const ColumnBlocks& v, const Matrix& y, Block& x, const Indices* rows) {
  const Block by_rows = y;
  for_each_strips(v, rows, x, [&](const Strips& strips, Index row, Index column) {
    add_product(strips, 1, &by_rows(column, 0), x.cols(), &x(row, 0));
  });
}

Block product(const ColumnBlocks& v, const Matrix& y, const Indices* rows) {
  Block x = zeros(rows != nullptr ? std::ssize(*rows) : v.front()->rows(), y.cols());
  add_product(v, y, x, rows);
  return x;
}

Matrix transposed_product(const ColumnBlocks& v, const Block& x, const Indices* rows) {
  const Index size = columns_of(v);
  // The spare rows keep the threads' sums off each other's cache lines.
  std::vector<Block> sums(omp_get_max_threads(), Block::Zero(size + 16, x.cols()));
  for_each_strips(v, rows, x, [&](const Strips& strips, Index row, Index column) {
    add_transposed_product(strips, 1, &x(row, 0), x.cols(), &sums[omp_get_thread_num()](column, 0));
  });
  Matrix sum = Matrix::Zero(size, x.cols());
  for (const Block& of_thread : sums) sum += of_thread.topRows(size);
  return sum;
}

Eigen::Array<double, 1, Eigen::Dynamic> column_dots(const Block& a, const Block& b) {
  Eigen::Array<double, 1, Eigen::Dynamic> sums = Eigen::RowVectorXd::Zero(a.cols());
  for (Index i = 0; i < a.rows(); ++i) sums += a.row(i).array() * b.row(i).array();
  return sums;
}

}  // namespace stray
