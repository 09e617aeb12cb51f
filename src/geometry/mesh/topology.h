#pragma once

#include <array>
#include <vector>

#include "geometry/mesh/mesh.h"
#include "geometry/mesh/vector3.h"

namespace stray {

inline constexpr std::array<std::array<int, 2>, 6> local_edges{
    {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}};
/// Face i lies opposite vertex i.
inline constexpr std::array<std::array<int, 3>, 4> local_faces{
    {{1, 2, 3}, {0, 2, 3}, {0, 1, 3}, {0, 1, 2}}};
inline constexpr std::array<std::array<int, 3>, 4> edges_of_local_face{
    {{3, 4, 5}, {1, 2, 5}, {0, 2, 4}, {0, 1, 3}}};

/// A tetrahedron's entities are its vertices, then its edges, its faces and itself.
inline constexpr int first_local_edge = 4, first_local_face = 10, local_cell = 14;

/// A face, as one of its tetrahedra sees it.
struct Side {
  int tet = -1, face = -1;
};

/// A flag for each entity.
using EntitySet = std::vector<char>;

/// A mesh with its edges and faces. Vertices ascend in each edge, face and tetrahedron, so
/// neighbours agree on every orientation.
struct Topology {
  explicit Topology(Mesh source);

  Mesh mesh;
  std::vector<std::array<int, 2>> edges;  ///< sorted
  std::vector<Triangle> faces;            ///< sorted
  std::vector<std::array<int, 6>> tet_edges;
  std::vector<std::array<int, 4>> tet_faces;
  std::vector<std::array<Side, 2>> sides;  ///< of each face; the outer boundary has no second
  std::vector<Vector3> bulges;             ///< of each edge: its middle less that of its chord
  std::vector<std::vector<int>> terminal_faces;

  int vertex_count() const { return static_cast<int>(mesh.vertices.size()); }
  int edge_count() const { return static_cast<int>(edges.size()); }
  int face_count() const { return static_cast<int>(faces.size()); }
  int tet_count() const { return static_cast<int>(mesh.tetrahedra.size()); }

  /// Entities are numbered through the vertices, edges, faces and tetrahedra in turn.
  int edge_entity(int edge) const { return vertex_count() + edge; }
  int face_entity(int face) const { return edge_entity(edge_count()) + face; }
  int tet_entity(int tet) const { return face_entity(face_count()) + tet; }
  int entity_count() const { return tet_entity(tet_count()); }
  std::array<int, 15> entities_of_tet(int tet) const;
  std::array<int, 7> entities_of_face(int face) const;

  int region(int tet) const { return mesh.tetrahedra[tet].region; }
  bool on_boundary(int face) const { return sides[face][1].tet < 0; }
  Vector3 position(int vertex) const { return vector_of(mesh.vertices[vertex]); }
  /// The point at parameter `t`, which runs from 0 at the edge's first vertex to 1.
  Vector3 point_on_edge(int edge, double t) const;
};

}  // namespace stray
