#pragma once

#include <array>
#include <span>
#include <vector>

namespace stray {

struct Link {
  int from, to;
  int cost;  ///< of cutting it
};

/// The side of a cut that each node is on: 0 or 1.
using Sides = std::vector<int>;

/// An undirected graph in METIS's layout: a node's links run from its start to the next node's.
struct Graph {
  std::vector<int> labels;  ///< each node's number in the graph that this one was cut from
  std::vector<int> starts{0}, neighbours, costs;

  static Graph of(int nodes, const std::vector<Link>& links);

  int size() const { return static_cast<int>(labels.size()); }
  std::span<const int> neighbours_of(int node) const {
    return {neighbours.data() + starts[node], neighbours.data() + starts[node + 1]};
  }

  double cost_of(const Sides& sides) const;
  std::array<Graph, 2> halves(const Sides& sides) const;
};

}  // namespace stray
