#include "fem/spaces/element_matrices.h"

#include <algorithm>
#include <numeric>

#include "linalg/kernels/row_sums.h"
#include "platform/memory.h"

namespace stray {

int ElementMatrices::add(std::span<const int> rows, std::span<const int> columns) {
  const auto append = [](std::span<const int> numbers, std::vector<int>& all) {
    const size_t before = all.size();
    std::ranges::copy_if(numbers, std::back_inserter(all), [](int number) { return number >= 0; });
    return static_cast<int>(all.size() - before);
  };
  Element element{rows_.size(), columns_.size(), value_count_, 0, 0};
  element.rows = append(rows, rows_);
  element.columns = append(columns, columns_);
  value_count_ += static_cast<size_t>(element.rows) * element.columns;
  elements_.push_back(element);
  return static_cast<int>(elements_.size()) - 1;
}

void ElementMatrices::allocate() {
  // This covers the element matrices, and two copies of the sum while its pieces are joined.
  constexpr double bytes_per_value = 24;
  if (value_count_ > 1'000'000) require_memory(bytes_per_value * static_cast<double>(value_count_));
  values_.resize(static_cast<Eigen::Index>(value_count_));
}

void ElementMatrices::set(int number, std::span<const int> rows, std::span<const int> columns,
                          const double* values) {
  double* kept = values_.data() + elements_[number].first_value;
  for (size_t i = 0; i < rows.size(); ++i) {
    if (rows[i] < 0) continue;
    for (size_t j = 0; j < columns.size(); ++j) {
      if (columns[j] >= 0) *kept++ = values[i * columns.size() + j];
    }
  }
}

Sparse ElementMatrices::sum(int rows, int columns) const {
  struct Use {
    int element, row;
  };
  std::vector<size_t> starts(rows + 1, 0);
  for (const int row : rows_) ++starts[row + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Use> uses(rows_.size());
  std::vector<size_t> next(starts);
  for (int e = 0; e < elements_.size(); ++e) {
    for (int i = 0; i < elements_[e].rows; ++i)
      uses[next[rows_[elements_[e].first_row + i]]++] = {e, i};
  }

  return sum_rows(rows, columns, [&](int row, RowSum& sum) {
    for (size_t u = starts[row]; u < starts[row + 1]; ++u) {
      const Element& element = elements_[uses[u].element];
      const double* values = values_.data() + element.first_value + uses[u].row * element.columns;
      for (int j = 0; j < element.columns; ++j)
        sum.add(columns_[element.first_column + j], values[j]);
    }
  });
}

}  // namespace stray
