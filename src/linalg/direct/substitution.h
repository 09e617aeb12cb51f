#pragma once

#include <cstdint>
#include <span>

#include "linalg/kernels/matrices.h"

namespace stray {

/// Columns of a Cholesky factor that share their rows.
struct Supernode {
  int columns;
  std::span<const int64_t> rows;  ///< ascending; the first are those of the columns themselves
  const double* values;           ///< rows × columns, by columns
};

/// Solves L Lᵀ X = B for all columns in one pass over L each way. The time is that of reading L, so
/// each thread reads only its own subtrees of it.
class Substitution {
 public:
  /// The supernodes are in the order of their columns, and each follows its subtree.
  Substitution(std::vector<Supernode> supernodes, int threads);

  void solve_in_place(Block& x) const;

 private:
  void forward(const Supernode& node, Block& x, Block* for_trunk, Vector& work) const;
  void through_trunk(Block& x) const;

  std::vector<Supernode> supernodes_;
  std::vector<Indices> branches_;  ///< the supernodes of each thread
  Indices trunk_;                  ///< those above them
  Indices trunk_rows_;
  std::vector<int> place_in_trunk_;  ///< of each row, or −1
  Eigen::Index tallest_ = 0;
};

}  // namespace stray
