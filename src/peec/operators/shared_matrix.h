#pragma once

#include <memory>

#include "peec/operators/hierarchical_matrix.h"

namespace stray::peec {

/// An H-matrix whose blocks are filled and multiplied by all the MPI ranks that serve rank 0.
class SharedMatrix {
 public:
  explicit SharedMatrix(const Kernel& kernel);
  SharedMatrix(const SharedMatrix&) = delete;
  SharedMatrix& operator=(const SharedMatrix&) = delete;
  ~SharedMatrix();

  Block times(const Block& x) const;

  std::optional<double> stored(int row, int column) const { return own_->stored(row, column); }

  /// The size of rank 0's share.
  double bytes() const { return own_->bytes(); }

  /// What another rank does when rank 0 calls on it. `deserialise` undoes `Kernel::serialised`.
  static void serve_once(std::unique_ptr<Kernel> (*deserialise)(const std::string&));

 private:
  std::optional<int> number_;  ///< by which the other ranks know it, if they hold shares
  std::optional<HierarchicalMatrix> own_;
};

}  // namespace stray::peec
