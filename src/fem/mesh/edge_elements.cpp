#include "fem/mesh/edge_elements.h"

#include <algorithm>
#include <utility>

#include "geometry/mesh/untangle.h"

namespace stray {
namespace {

/// A share of the edge's length; a crack's √r would take 0.25. Fitted, not derived: on the first
/// meshes of two bars and a via it leaves a third to a half of the error in L, and more would gain
/// nothing.
constexpr double pull = 0.13;

/// A parabola whose middle slides along it leaves its course by 1.5 times the pull times its bulge.
/// So a curved edge is drawn less, from this bulge over its length on.
constexpr double slight_bulge = 0.02;

/// No element's least Jacobian may fall to less than this share of what it was.
constexpr double least_share = 0.08;

/// Of each edge's middle, along it.
std::vector<double> wanted_shifts(const Topology& topology, const SharpEdges& sharp) {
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

Mesh drawn_to_sharp_edges(const Topology& topology, const SharpEdges& sharp) {
  std::vector<double> shifts = wanted_shifts(topology, sharp);
  Topology drawn = topology;
  const auto bend = [&](int edge) {
    const auto [a, b] = topology.edges[edge];
    drawn.bulges[edge] = topology.point_on_edge(edge, 0.5 + shifts[edge]) -
                         (topology.position(a) + topology.position(b)) / 2;
  };
  for (int edge = 0; edge < topology.edge_count(); ++edge) {
    if (shifts[edge] != 0) bend(edge);
  }
  for (bool is_sound = false; !std::exchange(is_sound, true);) {
    for (int tet = 0; tet < topology.tet_count(); ++tet) {
      const auto& edges = topology.tet_edges[tet];
      if (std::ranges::all_of(edges, [&](int edge) { return shifts[edge] == 0; }) ||
          std::ranges::all_of(edges, [&](int edge) { return topology.bulges[edge].isZero(0); }) ||
          least_jacobian(drawn, tet) >= least_share * least_jacobian(topology, tet))
        continue;
      is_sound = false;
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

std::vector<char> drawn_elements(const Topology& topology) {
  const auto is_drawn = [&](int edge) {
    const auto [a, b] = topology.edges[edge];
    const Vector3 chord = topology.position(b) - topology.position(a);
    return std::abs(chord.dot(topology.bulges[edge])) > 0.5 * pull * chord.squaredNorm();
  };
  std::vector<char> flags;
  for (const auto& edges : topology.tet_edges)
    flags.push_back(std::ranges::any_of(edges, is_drawn) ? 1 : 0);
  return flags;
}

}  // namespace stray
