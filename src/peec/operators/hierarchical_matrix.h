#pragma once

#include <optional>
#include <variant>

#include "peec/operators/kernel.h"

namespace stray::peec {

/// The symmetric matrix of a kernel as an H-matrix: blocks between distant clusters have a low
/// rank, and the others are dense. One process holds one share of the blocks.
class HierarchicalMatrix {
 public:
  struct Share {
    int own = 0, count = 1;
  };

  HierarchicalMatrix(const Kernel& kernel, Share share);

  /// The rows are in the order of the kernel's tree. Those of the optional supports may be missing.
  Block times(const Block& x) const;

  /// An entry, if it lies in a dense block of this share.
  std::optional<double> stored(int row, int column) const;

  double bytes() const;

  /// A far tile holds the two factors of S, each column after column. A near one holds the entries
  /// of A, row after row.
  template <class Real>
  struct Tile : ClusterTree::Pair {
    std::vector<Real> numbers;
  };

 private:
  std::variant<std::vector<Tile<double>>, std::vector<Tile<float>>> tiles_;  ///< of one triangle
  std::vector<int> leaf_of_;                  ///< by place: the first place of its leaf
  std::vector<std::vector<int>> near_tiles_;  ///< by that first place: the tiles of its rows
  Matrix weights_;
};

}  // namespace stray::peec
