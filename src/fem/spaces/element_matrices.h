#pragma once

#include <span>

#include "linalg/kernels/matrices.h"

namespace stray {

/// Small dense matrices that are to be summed into a sparse one.
class ElementMatrices {
 public:
  /// Makes room for a matrix, and returns its number. Negative rows and columns are left out.
  int add(std::span<const int> rows, std::span<const int> columns);

  /// Call once, between the last `add` and the first `set`.
  void allocate();

  /// `values` is rows × columns as they were given to `add`, by rows. Threads may share this.
  void set(int number, std::span<const int> rows, std::span<const int> columns,
           const double* values);

  /// The sum does not depend on the number of threads.
  Sparse sum(int rows, int columns) const;

 private:
  struct Element {
    size_t first_row, first_column, first_value;
    int rows, columns;
  };
  std::vector<Element> elements_;
  std::vector<int> rows_, columns_;
  size_t value_count_ = 0;
  Vector values_;
};

}  // namespace stray
