#include "linalg/kernels/tall.h"

#include <omp.h>

#include "linalg/kernels/strips.h"

namespace stray {
namespace {

using Eigen::Index;

Index columns_of(const Panels& v) {
  Index count = 0;
  for (const Block* panel : v) count += panel->cols();
  return count;
}

/// Calls `use(strips, row, column)` all over V. Each thread takes a fixed run of rows, so that sums
/// over them do not vary from run to run.
template <typename Use>
void for_each_strips(const Panels& v, const Indices* rows, const Block& x, Use use) {
  constexpr Index slice = 128;
  const Index count = x.cols() > 0 ? x.rows() : 0;
#pragma omp parallel for schedule(static) if (x.size() > entries_worth_threads)
  for (Index first = 0; first < count; first += slice) {
    Index column = 0;
    for (const Block* panel : v) {
      if (panel->cols() == 0) continue;
      for (Index row = first; row < std::min(count, first + slice); row += Strips::most) {
        const int height = static_cast<int>(std::min<Index>(Strips::most, count - row));
        Strips strips{{}, height, panel->cols(), 4 * Strips::most * panel->cols()};
        for (int i = 0; i < height; ++i)
          strips.starts[i] = panel->row(rows != nullptr ? (*rows)[row + i] : row + i).data();
        use(strips, row, column);
      }
      column += panel->cols();
    }
  }
}

}  // namespace

void add_product(const Panels& v, const Matrix& y, Block& x, const Indices* rows) {
  const Block by_rows = y;
  for_each_strips(v, rows, x, [&](const Strips& strips, Index row, Index column) {
    add_product(strips, 1, &by_rows(column, 0), x.cols(), &x(row, 0));
  });
}

Block product(const Panels& v, const Matrix& y, const Indices* rows) {
  Block x = zeros(rows != nullptr ? std::ssize(*rows) : v.front()->rows(), y.cols());
  add_product(v, y, x, rows);
  return x;
}

Matrix transposed_product(const Panels& v, const Block& x, const Indices* rows) {
  const Index size = columns_of(v);
  // The spare rows keep the threads' sums off each other's cache lines.
  std::vector<Block> parts(omp_get_max_threads(), Block::Zero(size + 16, x.cols()));
  for_each_strips(v, rows, x, [&](const Strips& strips, Index row, Index column) {
    add_transposed_product(strips, 1, &x(row, 0), x.cols(),
                           &parts[omp_get_thread_num()](column, 0));
  });
  Matrix sum = Matrix::Zero(size, x.cols());
  for (const Block& part : parts) sum += part.topRows(size);
  return sum;
}

}  // namespace stray
