#pragma once

#include <algorithm>
#include <random>

#include "geometry/mesh/element_map.h"

namespace stray::testing {

/// The unit cube as n³ cells of six tetrahedra, with the inner vertices shaken.
inline Mesh cube_mesh(int n, double shake = 0) {
  Mesh mesh;
  std::mt19937 random(7);
  std::uniform_real_distribution<double> offset(-shake, shake);
  const auto number = [&](std::array<int, 3> i) {
    return (i[0] * (n + 1) + i[1]) * (n + 1) + i[2];
  };
  mesh.vertices.resize((n + 1) * (n + 1) * (n + 1));
  for (int v = 0; v < mesh.vertices.size(); ++v) {
    const std::array<int, 3> corner{v / (n + 1) / (n + 1), v / (n + 1) % (n + 1), v % (n + 1)};
    for (int k = 0; k < 3; ++k)
      mesh.vertices[v][k] = (corner[k] + (corner[k] % n == 0 ? 0 : offset(random))) / n;
    if (std::ranges::max(corner) == n) continue;
    std::array<int, 3> axes{0, 1, 2};
    do {
      Tetrahedron tet{{v}, 0};
      std::array<int, 3> walk = corner;
      for (int k = 0; k < 3; ++k) ++walk[axes[k]], tet.vertices[k + 1] = number(walk);
      mesh.tetrahedra.push_back(tet);
    } while (std::ranges::next_permutation(axes).found);
  }
  return mesh;
}

/// The mesh under a map, which its quadratic elements follow at their vertices and edge middles.
template <typename Map>
Mesh bent(const Mesh& straight, Map map) {
  const Topology topology(straight);
  const auto moved = [&](const Vector3& x) {
    const Vector3 y = map(x);
    return Point{y[0], y[1], y[2]};
  };
  Mesh mesh = straight;
  for (int v = 0; v < topology.vertex_count(); ++v) mesh.vertices[v] = moved(topology.position(v));
  for (int e = 0; e < topology.edge_count(); ++e)
    mesh.curved_edges.push_back({topology.edges[e], moved(topology.point_on_edge(e, 0.5))});
  return mesh;
}

inline std::vector<Side> outer_faces(const Topology& topology) {
  std::vector<Side> faces;
  for (const auto& sides : topology.sides) {
    if (sides[1].tet < 0) faces.push_back(sides[0]);
  }
  return faces;
}

}  // namespace stray::testing
