#pragma once

#include <functional>

#include "linalg/kernels/matrices.h"

namespace stray {

/// One row of a sparse matrix, while it is being summed.
class RowSum {
 public:
  explicit RowSum(int columns) : is_used_(columns, false), sums_(columns, 0.0) {}

  void add(int column, double value) {
    if (!is_used_[column]) is_used_[column] = true, used_.push_back(column);
    sums_[column] += value;
  }

  /// Appends the entries in the order of their columns, and starts an empty row.
  void move_to(std::vector<int>& columns, std::vector<double>& values);

 private:
  std::vector<char> is_used_;
  std::vector<double> sums_;
  std::vector<int> used_;
};

/// The matrix whose rows `fill` sums, on all cores. It does not depend on their number.
Sparse sum_rows(int rows, int columns, const std::function<void(int row, RowSum&)>& fill);

}  // namespace stray
