#pragma once

#include "geometry/mesh/topology.h"

namespace stray {

/// Flags the edges of a spanning tree in which, for each rank, the edges of that rank and below
/// span all that such edges connect.
std::vector<char> spanning_tree(const Topology& topology, const std::vector<int>& edge_ranks);

}  // namespace stray
