#include "fem/mesh/quarter_point.h"

#include <algorithm>
#include <utility>

#include "geometry/mesh/untangle.h"

namespace stray {
namespace {

/// Sliding a parabola's middle node along it moves the curve by 1.5 × pull × bulge. So an edge
/// whose bulge exceeds this share of its length is drawn less. Chosen.
constexpr double slight_bulge = 0.02;

/// No element's smallest Jacobian may fall below this share of its former value. Chosen.
constexpr double least_share = 0.08;

/// The shift of each edge's middle node along the edge.
std::vector<double> wanted_shifts(const Topology& topology, const SharpEdges& sharp, double pull) {
  std::vector<double> shifts(topology.edge_count(), 0.0);
  for (int edge = 0; edge < topology.edge_count(); ++edge) {
    const auto [a, b] = topology.edges[edge];
    if (sharp.holds(a) == sharp.holds(b)) continue;
    const int on = sharp.holds(a) ? a : b, off = a + b - on;
    const double length = (topology.position(a) - topology.position(b)).norm();
    // Along the sharp edge the field is smooth.
    const double across = sharp.distance(on, topology.position(off)) / length;
    shifts[edge] = (on == a ? -pull : pull) * std::sqrt(std::min(across, 1.0)) /
                   std::max(1.0, topology.bulges[edge].norm() / (slight_bulge * length));
  }
  return shifts;
}

}  // namespace

Mesh drawn_to_sharp_edges(const Topology& topology, const SharpEdges& sharp, double pull) {
  std::vector<double> shifts = wanted_shifts(topology, sharp, pull);
  Topology drawn = topology;
  const auto bend = [&](int edge) {
    const auto [a, b] = topology.edges[edge];
    drawn.bulges[edge] = topology.point_on_edge(edge, 0.5 + shifts[edge]) -
                         (topology.position(a) + topology.position(b)) / 2;
  };
  for (int edge = 0; edge < topology.edge_count(); ++edge) {
    if (shifts[edge] != 0) bend(edge);
  }
  for (bool is_valid = false; !std::exchange(is_valid, true);) {
    for (int tet = 0; tet < topology.tet_count(); ++tet) {
      const auto& edges = topology.tet_edges[tet];
      if (std::ranges::all_of(edges, [&](int edge) { return shifts[edge] == 0; }) ||
          std::ranges::all_of(edges, [&](int edge) { return topology.bulges[edge].isZero(0); }) ||
          least_jacobian(drawn, tet) >= least_share * least_jacobian(topology, tet))
        continue;
      is_valid = false;
      for (const int edge : edges) {
        if (shifts[edge] != 0)
          shifts[edge] *= std::abs(shifts[edge]) > pull / 3 ? 0.5 : 0, bend(edge);
      }
    }
  }
  Mesh mesh = std::move(drawn.mesh);
  mesh.curved_edges.clear();
  for (int edge = 0; edge < topology.edge_count(); ++edge) {
    if (shifts[edge] != 0 || !topology.bulges[edge].isZero(0))
      mesh.curved_edges.push_back(
          {topology.edges[edge], point_of(topology.point_on_edge(edge, 0.5 + shifts[edge]))});
  }
  return mesh;
}

bool is_drawn(const Topology& topology, int tet) {
  return std::ranges::any_of(topology.tet_edges[tet], [&](int edge) {
    const auto [a, b] = topology.edges[edge];
    const Vector3 chord = topology.position(b) - topology.position(a);
    return std::abs(chord.dot(topology.bulges[edge])) > 0.5 * edge_pull * chord.squaredNorm();
  });
}

}  // namespace stray
