#include "peec/operators/coupling_matrix.h"

namespace stray::peec {

CouplingMatrix::CouplingMatrix(const std::vector<Filament>& filaments, NearRule rule,
                               Couplings::Weight weight)
    : weight_(weight),
      tree_(filaments, weight == Couplings::Weight::cosine),
      couplings_(in_order(filaments, tree_), rule),
      places_(filaments.size()) {
  const int n = size();
  for (int place = 0; place < n; ++place) places_[tree_.order[place]] = place;
  if (n > dense_limit) {
    compressed_ = std::make_unique<SharedMatrix>(filaments, tree_, couplings_, weight);
    return;
  }
  dense_.resize(n, n);
#pragma omp parallel for schedule(dynamic, 8) if (n > 50)
  for (int row = n - 1; row >= 0; --row)
    couplings_.fill({row, 1}, {0, row + 1}, weight, &dense_(row, 0), 0);
  for (int row = 1; row < n; ++row)
    dense_.col(row).head(row) = dense_.row(row).head(row).transpose();
}

Block CouplingMatrix::times(const Block& x) const {
  const Block ordered = gather_rows(x, tree_.order);
  return gather_rows(compressed_ ? compressed_->times(ordered) : Block(dense_ * ordered), places_);
}

void CouplingMatrix::triangle(std::span<const int> chosen, double* out) const {
  std::vector<int> places;
  for (const int filament : chosen) places.push_back(places_[filament]);
  if (compressed_) return couplings_.fill_triangle(places, weight_, out);
  for (size_t i = 0; i < places.size(); ++i) {
    for (size_t j = 0; j <= i; ++j) *out++ = dense_(places[i], places[j]);
  }
}

std::vector<int> CouplingMatrix::earlier_neighbours(int filament, size_t count) const {
  std::vector<int> found = tree_.earlier_neighbours(places_[filament], count);
  for (int& place : found) place = tree_.order[place];
  return found;
}

double CouplingMatrix::bytes() const {
  return compressed_ ? compressed_->bytes() : 8.0 * static_cast<double>(dense_.size());
}

}  // namespace stray::peec
