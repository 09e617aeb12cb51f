#pragma once

#include "peec/operators/cross_approximation.h"

namespace stray::peec {

/// The symmetric matrix of a kernel as an H-matrix: blocks between distant clusters have a low
/// rank, and the others are dense. One process holds one share of the blocks.
class HierarchicalMatrix {
 public:
  struct Share {
    int own = 0, count = 1;
  };

  HierarchicalMatrix(const Kernel& kernel, Share share);

  /// The rows are in the order of the kernel's tree.
  Block times(const Block& x) const;

  double bytes() const;

 private:
  struct Tile {
    Range rows, columns;
    int axes;     ///< bits: the components of the weights that both clusters have
    bool is_far;  ///< a far tile holds `factors` of S, and a near one `entries` of A
    LowRank factors;
    Block entries;
  };

  void add_tiles(const ClusterTree& tree, int a, int b);
  static void fill(Tile& tile, const Kernel& kernel);

  std::vector<Tile> tiles_;  ///< of one triangle
  Matrix weights_;
};

}  // namespace stray::peec
