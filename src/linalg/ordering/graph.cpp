#include "linalg/ordering/graph.h"

#include <numeric>

namespace stray {

Graph Graph::of(int nodes, const std::vector<Link>& links) {
  Graph graph{std::vector<int>(nodes), std::vector<int>(nodes + 1, 0),
              std::vector<int>(2 * links.size()), std::vector<int>(2 * links.size())};
  std::iota(graph.labels.begin(), graph.labels.end(), 0);
  for (const Link& link : links) ++graph.starts[link.from + 1], ++graph.starts[link.to + 1];
  std::partial_sum(graph.starts.begin(), graph.starts.end(), graph.starts.begin());
  std::vector<int> next(graph.starts);
  for (const auto& [from, to, cost] : links) {
    graph.costs[next[from]] = graph.costs[next[to]] = cost;
    graph.neighbours[next[from]++] = to;
    graph.neighbours[next[to]++] = from;
  }
  return graph;
}

double Graph::cost_of(const Sides& sides) const {
  double sum = 0;
  for (int node = 0; node < size(); ++node) {
    for (int k = starts[node]; k < starts[node + 1]; ++k) {
      if (sides[node] < sides[neighbours[k]]) sum += costs[k];
    }
  }
  return sum;
}

std::array<Graph, 2> Graph::halves(const Sides& sides) const {
  std::array<Graph, 2> both;
  std::vector<int> number(size());
  for (int node = 0; node < size(); ++node) {
    number[node] = both[sides[node]].size();
    both[sides[node]].labels.push_back(labels[node]);
  }
  for (int node = 0; node < size(); ++node) {
    Graph& half = both[sides[node]];
    for (int k = starts[node]; k < starts[node + 1]; ++k) {
      if (sides[neighbours[k]] != sides[node]) continue;
      half.neighbours.push_back(number[neighbours[k]]);
      half.costs.push_back(costs[k]);
    }
    half.starts.push_back(static_cast<int>(half.neighbours.size()));
  }
  return both;
}

}  // namespace stray
