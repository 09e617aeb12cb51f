#pragma once

#include "peec/operators/cluster_tree.h"
#include "peec/operators/cross_approximation.h"

namespace stray::peec {

/// The symmetric matrix of couplings as an H-matrix: blocks between clusters that are far apart
/// have a low rank, and the others are dense. One process holds one share of the blocks.
class HierarchicalMatrix {
 public:
  struct Share {
    int own = 0, count = 1;
  };

  /// The filaments of `couplings` are in the tree's order, and so are the rows of a product.
  HierarchicalMatrix(const ClusterTree& tree, const Couplings& couplings, Couplings::Weight weight,
                     Share share);

  Block times(const Block& x) const;

  double bytes() const;

 private:
  struct Tile {
    Couplings::Range rows, columns;
    int axes;     ///< bits: the components of the current that both clusters have
    bool is_far;  ///< then it is `factors`, without the cosines
    LowRank factors;
    Block entries;
  };

  void add_tiles(const ClusterTree& tree, int a, int b);
  void fill(Tile& tile, const Couplings& couplings) const;

  Couplings::Weight weight_;
  std::vector<Tile> tiles_;         ///< of one triangle
  std::vector<Vector> components_;  ///< of each filament's direction; none without cosines
};

}  // namespace stray::peec
