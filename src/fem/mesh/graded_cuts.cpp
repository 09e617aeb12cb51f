#include "fem/mesh/graded_cuts.h"

#include <algorithm>

#include "fem/mesh/merge_vertices.h"
#include "fem/mesh/split_edges.h"

namespace stray {
namespace {

/// Vertices of one layer merge if they lie within this share of its radius, across the edge.
/// Chosen.
constexpr double merging_distance = 0.55;

/// Returns the vertex toward which each edge is graded, or −1.
std::vector<int> add_graded_cuts(const Topology& topology, const SharpEdges& sharp,
                                 const std::vector<double>& radii, std::vector<double>& cuts) {
  // A cut further out than this would leave a sliver at the far end.
  constexpr double farthest = 0.6;
  const auto wanted = [&](int from, int to) {
    if (from >= radii.size() || radii[from] == 0 || !sharp.holds(from)) return 1.0;
    return radii[from] / std::max(sharp.distance(from, topology.position(to)), radii[from]);
  };
  std::vector<int> anchors(cuts.size(), -1);
  for (int edge = 0; edge < topology.edge_count(); ++edge) {
    const auto [a, b] = topology.edges[edge];
    const double from_a = wanted(a, b), from_b = wanted(b, a);
    if (std::min(from_a, from_b) > farthest) continue;
    anchors[edge] = from_a <= from_b ? a : b;
    cuts[edge] = from_a <= from_b ? from_a : 1 - from_b;
    if (sharp.holds(a) && sharp.holds(b) && std::min(from_a, from_b) > 0.35) cuts[edge] = 0.5;
  }
  return anchors;
}

/// Where a new vertex lies from the sharp edge that it was cut toward.
struct Place {
  Vector3 along;
  double radius, run;  ///< across and along the edge, from the anchor
  bool near_corner;
};

}  // namespace

/// Cutting alone would add more vertices with each layer, since it also cuts the diagonals of the
/// last one. Those lie in a row along the edge, where the field hardly changes, and so are merged.
Mesh cut_graded(const Topology& topology, const SharpEdges& sharp, const std::vector<double>& radii,
                std::vector<double> cuts) {
  const std::vector<int> anchors = add_graded_cuts(topology, sharp, radii, cuts);
  const Mesh split = split_edges(topology, cuts);
  const auto position = [&](int vertex) { return vector_of(split.vertices[vertex]); };
  std::vector<Place> places(split.vertices.size());
  std::vector<int> candidates;
  for (int edge = 0, vertex = topology.vertex_count(); edge < topology.edge_count(); ++edge) {
    if (const int anchor = anchors[edge]; anchor >= 0) {
      const auto [radius, along] = sharp.nearest(anchor, position(vertex));
      places[vertex] = {along, radius, std::abs(along.dot(position(vertex) - position(anchor))),
                        sharp.is_corner(anchor)};
      candidates.push_back(vertex);
    }
    if (cuts[edge] != 0) ++vertex;
  }
  std::ranges::stable_sort(candidates, std::greater{},
                           [&](int v) { return places[v].run / places[v].radius; });
  return merge_vertices(split, candidates, [&](int vertex, int neighbour) {
    const Place& place = places[vertex];
    const Vector3 offset = position(neighbour) - position(vertex);
    const double run = place.along.dot(offset);
    const double across = (offset - run * place.along).norm() / place.radius;
    const double lengthwise =
        place.near_corner ? std::abs(run) / std::hypot(place.run, place.radius) : 0;
    return std::hypot(across, lengthwise) / merging_distance;
  });
}

}  // namespace stray
