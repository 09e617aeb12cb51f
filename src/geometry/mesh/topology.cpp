#include "geometry/mesh/topology.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace stray {
namespace {

/// Lists the distinct edges or faces in sorted order, and numbers those of each tetrahedron.
template <size_t N, size_t Count>
std::vector<std::array<int, N>> list_entities(const Mesh& mesh,
                                              const std::array<std::array<int, N>, Count>& local,
                                              std::vector<std::array<int, Count>>& of_tets) {
  std::vector<int> starts(mesh.vertices.size() + 1, 0);
  for (const Tetrahedron& tet : mesh.tetrahedra) {
    for (const auto& corners : local) ++starts[tet.vertices[corners[0]] + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<std::pair<std::array<int, N>, int>> uses(starts.back());
  std::vector<int> next(starts);
  int use = 0;
  for (const Tetrahedron& tet : mesh.tetrahedra) {
    for (std::array<int, N> vertices : local) {
      for (int& vertex : vertices) vertex = tet.vertices[vertex];
      uses[next[vertices[0]]++] = {vertices, use++};
    }
  }
  for (size_t v = 0; v < mesh.vertices.size(); ++v) {
    std::sort(uses.begin() + starts[v], uses.begin() + starts[v + 1]);
  }
  std::vector<std::array<int, N>> entities;
  of_tets.resize(mesh.tetrahedra.size());
  for (const auto& [vertices, index] : uses) {
    if (entities.empty() || entities.back() != vertices) entities.push_back(vertices);
    of_tets[index / Count][index % Count] = static_cast<int>(entities.size()) - 1;
  }
  return entities;
}

template <size_t N>
int find_entity(const std::vector<std::array<int, N>>& sorted, const std::array<int, N>& vertices) {
  const auto found = std::ranges::lower_bound(sorted, vertices);
  if (found == sorted.end() || *found != vertices) {
    throw std::logic_error("the mesh names an edge or face that no tetrahedron has");
  }
  return static_cast<int>(found - sorted.begin());
}

void sort_vertices(Mesh& mesh) {
  for (Tetrahedron& tet : mesh.tetrahedra) std::ranges::sort(tet.vertices);
  std::ranges::sort(mesh.tetrahedra, {}, &Tetrahedron::vertices);
  for (CurvedEdge& edge : mesh.curved_edges) std::ranges::sort(edge.vertices);
  for (auto& terminal : mesh.terminals) {
    for (Triangle& face : terminal) std::ranges::sort(face);
  }
}

}  // namespace

Topology::Topology(Mesh source) : mesh(std::move(source)) {
  sort_vertices(mesh);
  edges = list_entities(mesh, local_edges, tet_edges);
  faces = list_entities(mesh, local_faces, tet_faces);

  sides.resize(faces.size());
  for (int tet = 0; tet < tet_count(); ++tet) {
    for (int face = 0; face < 4; ++face) {
      auto& both = sides[tet_faces[tet][face]];
      both[both[0].tet < 0 ? 0 : 1] = {tet, face};
    }
  }
  bulges.assign(edges.size(), Vector3::Zero());
  for (const auto& [ends, middle] : mesh.curved_edges) {
    bulges[find_entity(edges, ends)] =
        vector_of(middle) - 0.5 * (position(ends[0]) + position(ends[1]));
  }
  for (const auto& terminal : mesh.terminals) {
    auto& numbers = terminal_faces.emplace_back();
    for (const Triangle& face : terminal) numbers.push_back(find_entity(faces, face));
  }
}

std::array<int, 15> Topology::entities_of_tet(int tet) const {
  std::array<int, 15> entities{};
  for (int i = 0; i < 4; ++i) entities[i] = mesh.tetrahedra[tet].vertices[i];
  for (int i = 0; i < 6; ++i) entities[first_local_edge + i] = edge_entity(tet_edges[tet][i]);
  for (int i = 0; i < 4; ++i) entities[first_local_face + i] = face_entity(tet_faces[tet][i]);
  entities[local_cell] = tet_entity(tet);
  return entities;
}

std::array<int, 7> Topology::entities_of_face(int face) const {
  const Side side = sides[face][0];
  std::array<int, 7> entities{};
  for (int i = 0; i < 3; ++i) {
    entities[i] = faces[face][i];
    entities[3 + i] = edge_entity(tet_edges[side.tet][edges_of_local_face[side.face][i]]);
  }
  entities[6] = face_entity(face);
  return entities;
}

Vector3 Topology::point_on_edge(int edge, double t) const {
  return (1 - t) * position(edges[edge][0]) + t * position(edges[edge][1]) +
         4 * t * (1 - t) * bulges[edge];
}

}  // namespace stray
