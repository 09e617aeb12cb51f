#pragma once

#include "peec/operators/hierarchical_matrix.h"

namespace stray::peec {

std::vector<Filament> in_order(const std::vector<Filament>& filaments, const ClusterTree& tree);

/// An H-matrix whose blocks are filled and multiplied by all the ranks that serve rank 0.
class SharedMatrix {
 public:
  SharedMatrix(const std::vector<Filament>& filaments, const ClusterTree& tree,
               const Couplings& couplings, Couplings::Weight weight);
  SharedMatrix(const SharedMatrix&) = delete;
  SharedMatrix& operator=(const SharedMatrix&) = delete;
  ~SharedMatrix();

  Block times(const Block& x) const;

  /// Of rank 0's share.
  double bytes() const { return own_->bytes(); }

  /// What another rank does when rank 0 calls on it.
  static void serve_once();

 private:
  int number_;
  std::optional<HierarchicalMatrix> own_;
};

}  // namespace stray::peec
