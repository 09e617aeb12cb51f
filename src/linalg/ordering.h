#pragma once

#include <array>
#include <vector>

namespace stray {

/// Each vertex's place in a nested dissection of the graph.
std::vector<int> nested_dissection(int vertices, const std::vector<std::array<int, 2>>& edges);

}  // namespace stray
