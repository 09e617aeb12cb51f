#include "peec/operators/kernel_matrix.h"

namespace stray::peec {

KernelMatrix::KernelMatrix(std::unique_ptr<const Kernel> kernel)
    : kernel_(std::move(kernel)), places_(kernel_->tree.order.size()) {
  for (int place = 0; place < size(); ++place) places_[kernel_->tree.order[place]] = place;
  if (size() > dense_limit || !kernel_->needs_double_precision)
    compressed_ = std::make_unique<SharedMatrix>(*kernel_);
  else
    dense_ = kernel_->diagonal_block({0, size()});
}

Block KernelMatrix::times(const Block& x) const {
  const auto leading = [&](const Indices& all) {
    return Indices(all.begin(), all.begin() + x.rows());
  };
  const Block ordered = gather_rows(x, leading(kernel_->tree.order));
  return gather_rows(compressed_ ? compressed_->times(ordered)
                                 : Block(dense_.topLeftCorner(x.rows(), x.rows()) * ordered),
                     leading(places_));
}

void KernelMatrix::triangle(std::span<const int> chosen, double* out) const {
  std::vector<int> places;
  for (const int row : chosen) places.push_back(places_[row]);
  if (compressed_)
    return kernel_->fill_triangle(
        places, [&](int i, int j) { return compressed_->stored(i, j); }, out);
  for (size_t i = 0; i < places.size(); ++i) {
    for (size_t j = 0; j <= i; ++j) *out++ = dense_(places[i], places[j]);
  }
}

std::vector<int> KernelMatrix::earlier_neighbours(int row, size_t count) const {
  std::vector<int> found = kernel_->tree.earlier_neighbours(places_[row], count);
  for (int& place : found) place = kernel_->tree.order[place];
  return found;
}

}  // namespace stray::peec
