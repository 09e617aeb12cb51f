#include "linalg/ordering/minimum_cut.h"

#include <algorithm>
#include <boost/graph/boykov_kolmogorov_max_flow.hpp>
#include <boost/graph/compressed_sparse_row_graph.hpp>

namespace stray {
namespace {

/// The nodes that may change sides, nearest to the cut first.
std::vector<int> band_about(const Graph& graph, const Sides& sides, int least) {
  std::array room{std::ranges::count(sides, 0) - least, std::ranges::count(sides, 1) - least};
  std::vector<int> band;
  std::vector<char> taken(graph.size(), false);
  const auto take = [&](int node) {
    if (taken[node] || --room[sides[node]] < 0) return;
    taken[node] = true;
    band.push_back(node);
  };
  for (int node = 0; node < graph.size(); ++node) {
    for (const int other : graph.neighbours_of(node)) {
      if (sides[other] != sides[node]) take(node);
    }
  }
  for (size_t next = 0; next < band.size(); ++next) {
    for (const int other : graph.neighbours_of(band[next])) take(other);
  }
  return band;
}

/// Arcs come in pairs, so that `number ^ 1` is that of the reverse one.
struct Arc {
  int number, capacity, unused;
};
using Network = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, Arc,
                                                   boost::no_property, unsigned, unsigned>;

/// The band, then one node for all the rest of side 0, and one for that of side 1.
Network network_of(const Graph& graph, const Sides& sides, const std::vector<int>& band) {
  const int count = static_cast<int>(band.size());
  std::vector<int> place(graph.size());
  for (int node = 0; node < graph.size(); ++node) place[node] = count + sides[node];
  for (int i = 0; i < count; ++i) place[band[i]] = i;
  std::vector<std::pair<int, int>> ends;
  std::vector<Arc> arcs;
  const auto link = [&](int a, int b, int capacity) {
    ends.insert(ends.end(), {{a, b}, {b, a}});
    while (arcs.size() < ends.size()) arcs.push_back({static_cast<int>(arcs.size()), capacity, 0});
  };
  for (int i = 0; i < count; ++i) {
    // Boost's algorithm takes one arc at most between a node and each end.
    std::array<int, 2> to_ends{};
    for (int k = graph.starts[band[i]]; k < graph.starts[band[i] + 1]; ++k) {
      const int other = place[graph.neighbours[k]];
      if (other >= count) {
        to_ends[other - count] += graph.costs[k];
      } else if (other > i) {
        link(i, other, graph.costs[k]);
      }
    }
    for (const int side : {0, 1}) {
      if (to_ends[side] > 0) link(i, count + side, to_ends[side]);
    }
  }
  return {boost::edges_are_unsorted_multi_pass, ends.begin(), ends.end(), arcs.begin(), count + 2U};
}

/// After the greatest flow between the last two nodes: black for what the first of them still
/// reaches, white for what reaches the second, and grey for the rest.
std::vector<boost::default_color_type> saturate(Network network) {
  std::vector<Network::edge_descriptor> by_number(num_edges(network)), reverse(by_number.size());
  for (auto [arc, end] = edges(network); arc != end; ++arc) by_number[network[*arc].number] = *arc;
  for (size_t number = 0; number < by_number.size(); ++number)
    reverse[by_number[number].idx] = by_number[number ^ 1];
  std::vector<boost::default_color_type> colours(num_vertices(network));
  boost::boykov_kolmogorov_max_flow(
      network, get(&Arc::capacity, network), get(&Arc::unused, network),
      boost::make_iterator_property_map(reverse.begin(), get(boost::edge_index, network)),
      colours.data(), get(boost::vertex_index, network), colours.size() - 2, colours.size() - 1);
  return colours;
}

}  // namespace

Sides cheapest_cut_near(const Graph& graph, Sides sides, int least) {
  const std::vector<int> band = band_about(graph, sides, least);
  if (band.empty()) return sides;
  const auto colours = saturate(network_of(graph, sides, band));
  constexpr int either = 2;
  for (size_t i = 0; i < band.size(); ++i) {
    sides[band[i]] = colours[i] == boost::black_color   ? 0
                     : colours[i] == boost::white_color ? 1
                                                        : either;
  }
  const int smaller = std::ranges::count(sides, 0) < std::ranges::count(sides, 1) ? 0 : 1;
  std::ranges::replace(sides, either, smaller);
  return sides;
}

}  // namespace stray
