#pragma once

#include <cstdint>

#include "linalg/ordering/graph.h"

namespace stray {

/// A node's way down a tree of bisections: from the top bit, 0 for one half and 1 for the other.
using Path = uint64_t;

/// Nested dissection: bisects a graph recursively by cheap cuts, and returns the path of each node.
std::vector<Path> nested_dissection(Graph graph);

}  // namespace stray
