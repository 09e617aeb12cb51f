#include "linalg/affine_system.h"

#include <algorithm>

namespace stray {

Term Term::of(const Sparse& whole) {
  Indices rows;
  for (int row = 0; row < whole.rows(); ++row) {
    if (whole.outerIndexPtr()[row + 1] > whole.outerIndexPtr()[row]) rows.push_back(row);
  }
  return {rows, submatrix(whole, rows)};
}

Sparse weighted_sum(const std::vector<Term>& terms, const std::vector<double>& weights, int size) {
  std::vector<size_t> used;
  Eigen::Index most_entries = 0;
  for (size_t q = 0; q < terms.size(); ++q) {
    if (weights[q] == 0) continue;
    used.push_back(q);
    most_entries += terms[q].matrix.nonZeros();
  }
  Sparse sum(size, size);
  sum.reserve(most_entries);
  std::vector<int> next_row(terms.size(), 0), seen_in(size, -1), columns;
  std::vector<double> values(size);
  for (int row = 0; row < size; ++row) {
    columns.clear();
    for (const size_t q : used) {
      const Term& term = terms[q];
      if (next_row[q] == term.rows.size() || term.rows[next_row[q]] != row) continue;
      const auto sorted = static_cast<std::ptrdiff_t>(columns.size());
      for (Sparse::InnerIterator entry(term.matrix, next_row[q]); entry; ++entry) {
        const int column = term.rows[entry.col()];
        if (seen_in[column] != row)
          seen_in[column] = row, values[column] = 0, columns.push_back(column);
        values[column] += weights[q] * entry.value();
      }
      std::inplace_merge(columns.begin(), columns.begin() + sorted, columns.end());
      ++next_row[q];
    }
    sum.startVec(row);
    for (const int column : columns) sum.insertBack(row, column) = values[column];
  }
  sum.finalize();
  return sum;
}

}  // namespace stray
