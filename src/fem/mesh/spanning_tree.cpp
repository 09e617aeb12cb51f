#include "fem/mesh/spanning_tree.h"

#include <algorithm>
#include <tuple>

#include "problem/disjoint_sets.h"

namespace stray {

std::vector<char> spanning_tree(const Topology& topology, const std::vector<int>& edge_ranks) {
  // Kruskal's algorithm, with short edges first within each rank. A tree that crosses each thin
  // layer directly avoids cancellation between the large matrix entries across that layer.
  std::vector<std::tuple<int, double, int>> order;
  for (int edge = 0; edge < topology.edge_count(); ++edge) {
    const auto [a, b] = topology.edges[edge];
    order.emplace_back(edge_ranks[edge], (topology.position(a) - topology.position(b)).norm(),
                       edge);
  }
  std::ranges::sort(order);
  DisjointSets pieces(topology.vertex_count());
  std::vector<char> in_tree(topology.edge_count());
  for (const auto& [rank, length, edge] : order) {
    in_tree[edge] = pieces.join(topology.edges[edge][0], topology.edges[edge][1]);
  }
  return in_tree;
}

}  // namespace stray
