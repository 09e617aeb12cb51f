#pragma once

#include "peec/operators/shared_matrix.h"

namespace stray::peec {

/// The matrix of a kernel: dense while it is small, and an H-matrix beyond that. Its rows are in
/// the order of the supports that the kernel's tree was built from.
class KernelMatrix {
 public:
  /// Measured: the two forms take about equal time at this size.
  static constexpr int dense_limit = 1500;

  explicit KernelMatrix(std::unique_ptr<const Kernel> kernel);

  int size() const { return static_cast<int>(places_.size()); }
  const Kernel& kernel() const { return *kernel_; }

  /// `x` may lack the rows of the optional supports, if those are the last. So does the result
  /// then.
  Block times(const Block& x) const;

  /// The lower triangle of the matrix between the rows `chosen`, row after row.
  void triangle(std::span<const int> chosen, double* out) const;

  /// See `ClusterTree::earlier_neighbours`.
  std::vector<int> earlier_neighbours(int row, size_t count) const;

  /// The memory that it takes in this process.
  double bytes() const {
    return compressed_ ? compressed_->bytes() : 8.0 * static_cast<double>(dense_.size());
  }

 private:
  std::unique_ptr<const Kernel> kernel_;
  Indices places_;  ///< of each row in the tree's order
  Block dense_;
  std::unique_ptr<SharedMatrix> compressed_;
};

}  // namespace stray::peec
