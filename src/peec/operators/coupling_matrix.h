#pragma once

#include <memory>

#include "peec/operators/shared_matrix.h"

namespace stray::peec {

/// The couplings between all filaments: dense while they are few, and compressed beyond.
class CouplingMatrix {
 public:
  /// Measured: the two forms take about equal time here.
  static constexpr int dense_limit = 1500;

  CouplingMatrix(const std::vector<Filament>& filaments, NearRule rule, Couplings::Weight weight);

  int size() const { return static_cast<int>(places_.size()); }
  Block times(const Block& x) const;

  /// The lower triangle of the matrix of the filaments `chosen`, row after row.
  void triangle(std::span<const int> chosen, double* out) const;

  /// See `ClusterTree::earlier_neighbours`.
  std::vector<int> earlier_neighbours(int filament, size_t count) const;

  /// In this process.
  double bytes() const;

 private:
  Couplings::Weight weight_;
  ClusterTree tree_;
  Couplings couplings_;  ///< in the tree's order
  Indices places_;       ///< of each filament in that order
  Block dense_;
  std::unique_ptr<SharedMatrix> compressed_;
};

}  // namespace stray::peec
