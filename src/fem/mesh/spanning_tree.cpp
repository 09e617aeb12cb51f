#include "fem/mesh/spanning_tree.h"

#include <algorithm>
#include <tuple>

#include "problem/disjoint_sets.h"

namespace stray {

std::vector<char> spanning_tree(const Topology& topology, const std::vector<int>& edge_ranks) {
  // Short edges first: a tree that crosses each thin layer directly keeps the stiff couplings
  // across it out of the gauged matrix's cancellations.
  std::vector<std::tuple<int, double, int>> order;
  for (int edge = 0; edge < topology.edge_count(); ++edge) {
    const auto [a, b] = topology.edges[edge];
    order.emplace_back(edge_ranks[edge], (topology.position(a) - topology.position(b)).norm(),
                       edge);
  }
  std::ranges::sort(order);
  DisjointSets parts(topology.vertex_count());
  std::vector<char> in_tree(topology.edge_count());
  for (const auto& [rank, length, edge] : order) {
    in_tree[edge] = parts.join(topology.edges[edge][0], topology.edges[edge][1]);
  }
  return in_tree;
}

}  // namespace stray
