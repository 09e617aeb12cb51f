#include "fem/mesh/sharp_edges.h"

#include <algorithm>
#include <limits>
#include <map>

#include "geometry/mesh/element_map.h"

namespace stray {
namespace {

/// cos 35°. Chosen: quadratic elements on a smooth surface meet at a smaller angle.
constexpr double smooth_turn = 0.82;

/// A face at the middle of one of its edges.
struct Wing {
  Vector3 normal, inward;
};

std::map<int, std::vector<Wing>> wings_of_edges(const Topology& topology,
                                                const std::vector<Side>& surface) {
  std::map<int, std::vector<Wing>> wings;
  for (const Side& side : surface) {
    const ElementMap map(topology, side.tet);
    const Barycentric centre = on_face(side.face, Vector3::Constant(1.0 / 3));
    for (const int e : edges_of_local_face[side.face]) {
      const Barycentric middle =
          0.5 * (Barycentric::Unit(local_edges[e][0]) + Barycentric::Unit(local_edges[e][1]));
      const LocalMap local = map.at(middle);
      wings[topology.tet_edges[side.tet][e]].push_back(
          {local.area_normal(side.face).normalized(),
           local.jacobian * (centre - middle).tail<3>()});
    }
  }
  return wings;
}

}  // namespace

SharpEdges::SharpEdges(const Topology& topology, const std::vector<Side>& surface)
    : topology_(&topology), edges_at_(topology.vertex_count()) {
  for (const auto& [edge, wings] : wings_of_edges(topology, surface)) {
    if (wings.size() != 2 || wings[0].normal.dot(wings[1].normal) > smooth_turn) continue;
    if (wings[0].normal.dot(wings[1].inward) > 0) continue;
    for (const int vertex : topology.edges[edge]) edges_at_[vertex].push_back(edge);
  }
}

bool SharpEdges::is_sharp(int edge) const {
  return std::ranges::count(edges_at_[topology_->edges[edge][0]], edge) > 0;
}

bool SharpEdges::is_corner(int vertex) const {
  const std::vector<int>& edges = edges_at_[vertex];
  if (edges.size() != 2) return !edges.empty();
  const auto leaving = [&](int edge) {
    const double t = topology_->edges[edge][0] == vertex ? 0.01 : 0.99;
    return Vector3((topology_->point_on_edge(edge, t) - topology_->position(vertex)).normalized());
  };
  return leaving(edges[0]).dot(leaving(edges[1])) > -smooth_turn;
}

SharpEdges::Nearest SharpEdges::nearest(int vertex, const Vector3& point) const {
  Nearest best{std::numeric_limits<double>::infinity(), Vector3::Zero()};
  for (const int edge : edges_at_[vertex]) {
    const auto [a, b] = topology_->edges[edge];
    const Vector3 start = topology_->position(a), chord = topology_->position(b) - start;
    // The edge is extended past its far end, where the next one continues it.
    double t = (point - start).dot(chord) / chord.squaredNorm();
    t = a == vertex ? std::max(t, 0.0) : std::min(t, 1.0);
    const Vector3 tangent = chord + 4 * (1 - 2 * t) * topology_->bulges[edge];
    Vector3 offset = point - topology_->point_on_edge(edge, t);
    if (t != (a == vertex ? 0.0 : 1.0))
      offset -= tangent * offset.dot(tangent) / tangent.squaredNorm();
    if (offset.norm() < best.distance) best = {offset.norm(), tangent.normalized()};
  }
  return best;
}

std::vector<double> SharpEdges::reaches() const {
  std::vector<double> reach(edges_at_.size(), 0.0);
  for (const auto& [a, b] : topology_->edges) {
    if (holds(a)) reach[a] = std::max(reach[a], distance(a, topology_->position(b)));
    if (holds(b)) reach[b] = std::max(reach[b], distance(b, topology_->position(a)));
  }
  return reach;
}

}  // namespace stray
