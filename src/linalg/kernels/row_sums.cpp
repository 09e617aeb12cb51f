#include "linalg/kernels/row_sums.h"

#include <algorithm>
#include <numeric>

namespace stray {

void RowSum::move_to(std::vector<int>& columns, std::vector<double>& values) {
  if (!std::ranges::is_sorted(used_)) std::sort(used_.begin(), used_.end());
  for (const int column : used_) {
    columns.push_back(column);
    values.push_back(sums_[column]);
    is_used_[column] = false;
    sums_[column] = 0;
  }
  used_.clear();
}

Sparse sum_rows(int rows, int columns, const std::function<void(int row, RowSum&)>& fill) {
  constexpr int chunk = 2048;
  struct Rows {
    std::vector<int> columns;
    std::vector<double> values;
  };
  const int count = (rows + chunk - 1) / chunk;
  std::vector<Rows> chunks(count);
  Sparse matrix(rows, columns);
  int* starts = matrix.outerIndexPtr();
#pragma omp parallel if (count > 2)
  {
    RowSum sum(columns);
    Rows part;
#pragma omp for schedule(dynamic)
    for (int c = 0; c < count; ++c) {
      part.columns.clear();
      part.values.clear();
      for (int row = c * chunk; row < std::min(rows, (c + 1) * chunk); ++row) {
        const size_t before = part.columns.size();
        fill(row, sum);
        sum.move_to(part.columns, part.values);
        starts[row + 1] = static_cast<int>(part.columns.size() - before);
      }
      chunks[c] = part;
    }
  }
  std::partial_sum(starts, starts + rows + 1, starts);
  matrix.resizeNonZeros(starts[rows]);
#pragma omp parallel for if (count > 2)
  for (int c = 0; c < count; ++c) {
    std::ranges::copy(chunks[c].columns, matrix.innerIndexPtr() + starts[c * chunk]);
    std::ranges::copy(chunks[c].values, matrix.valuePtr() + starts[c * chunk]);
  }
  return matrix;
}

}  // namespace stray
