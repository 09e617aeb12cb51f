#pragma once

#include "driver/solution.h"

namespace stray {

/// Other branches between the same terminals. Each joins two that lie close together, so the
/// impedance has few large entries.
struct NeighbourTree {
  std::vector<Branch> branches;  ///< the conducting ones first
  Eigen::MatrixXd routes;        ///< the solution's branches × these
};

/// The minimum spanning tree by impedance, from the solution's `circuit`. Those of its branches
/// that join the first `pins` terminals span them.
NeighbourTree neighbour_tree(const Solution& solution, int pins);

}  // namespace stray
