#include "linalg/reduced/affine_system.h"

#include <algorithm>
#include <span>

#include "linalg/kernels/row_sums.h"

namespace stray {

Term Term::of(Sparse whole) {
  Term term;
  std::vector<int> position(whole.rows()), starts{0};
  for (int row = 0; row < whole.rows(); ++row) {
    if (whole.outerIndexPtr()[row + 1] == starts.back()) continue;
    position[row] = static_cast<int>(term.rows.size());
    term.rows.push_back(row);
    starts.push_back(whole.outerIndexPtr()[row + 1]);
  }
  // The pattern is symmetric, so each entry stays.
  term.matrix.resize(std::ssize(term.rows), std::ssize(term.rows));
  term.matrix.data().swap(whole.data());
  std::ranges::copy(starts, term.matrix.outerIndexPtr());
  for (int& column : std::span(term.matrix.innerIndexPtr(), starts.back()))
    column = position[column];
  return term;
}

Sparse weighted_sum(const std::vector<Term>& terms, const std::vector<double>& weights, int size) {
  return sum_rows(size, size, [&](int row, RowSum& sum) {
    for (size_t q = 0; q < terms.size(); ++q) {
      if (weights[q] == 0) continue;
      const auto& [rows, matrix] = terms[q];
      const auto found = std::ranges::lower_bound(rows, row);
      if (found == rows.end() || *found != row) continue;
      for (Sparse::InnerIterator entry(matrix, found - rows.begin()); entry; ++entry)
        sum.add(rows[entry.col()], weights[q] * entry.value());
    }
  });
}

}  // namespace stray
