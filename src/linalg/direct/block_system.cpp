#include "linalg/direct/block_system.h"

#include <algorithm>
#include <numeric>

namespace stray {

int BlockSystem::add_field(const std::vector<int>& ranks, const Vector& scales) {
  Field field{std::vector<int>(ranks.size(), 0), scales};
  for (size_t i = 0; i < ranks.size(); ++i) {
    if (ranks[i] < 0) continue;
    ranks_.push_back(ranks[i]);
    field.rows[i] = static_cast<int>(ranks_.size());
  }
  fields_.push_back(std::move(field));
  return static_cast<int>(fields_.size()) - 1;
}

void BlockSystem::add(int row_field, int column_field, const Sparse& block, Complex weight) {
  if (weight == 0.0) return;
  const Field &left = fields_[row_field], &right = fields_[column_field];
  for (int i = 0; i < block.rows(); ++i) {
    if (left.rows[i] == 0) continue;
    for (Sparse::InnerIterator entry(block, i); entry; ++entry) {
      const int j = static_cast<int>(entry.col());
      if (right.rows[j] == 0 || (row_field == column_field && j > i)) continue;
      entries_.rows.push_back(left.rows[i]);
      entries_.columns.push_back(right.rows[j]);
      entries_.values.push_back(weight * (entry.value() * left.scales[i] * right.scales[j]));
    }
  }
}

void BlockSystem::solve_in_place(ComplexMatrix& columns) {
  std::vector<int> order(ranks_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int row) { return ranks_[row]; });
  entries_.places.resize(order.size());
  for (int i = 0; i < order.size(); ++i) entries_.places[order[i]] = i + 1;
  Mumps<Complex>(std::move(entries_)).solve_in_place(columns);
}

std::vector<ComplexMatrix> BlockSystem::solve(const std::vector<ComplexMatrix>& right_sides) {
  ComplexMatrix columns = ComplexMatrix::Zero(ranks_.size(), right_sides.front().cols());
  for (size_t f = 0; f < right_sides.size(); ++f) {
    for (int i = 0; i < right_sides[f].rows(); ++i) {
      if (fields_[f].rows[i] > 0)
        columns.row(fields_[f].rows[i] - 1) = fields_[f].scales[i] * right_sides[f].row(i);
    }
  }
  if (columns.size() > 0) solve_in_place(columns);
  std::vector<ComplexMatrix> solutions;
  for (const Field& field : fields_) {
    ComplexMatrix& solution =
        solutions.emplace_back(ComplexMatrix::Zero(field.rows.size(), columns.cols()));
    for (int i = 0; i < solution.rows(); ++i) {
      if (field.rows[i] > 0) solution.row(i) = field.scales[i] * columns.row(field.rows[i] - 1);
    }
  }
  return solutions;
}

}  // namespace stray
