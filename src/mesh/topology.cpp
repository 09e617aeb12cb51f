#include "mesh/topology.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "linalg/ordering.h"
#include "mesh/disjoint_sets.h"

namespace stray {
namespace {

template <size_t N>
std::array<int, N> renumbered(std::array<int, N> vertices, const std::vector<int>& place) {
  for (int& vertex : vertices) vertex = place[vertex];
  std::ranges::sort(vertices);
  return vertices;
}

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

void renumber(Mesh& mesh, const std::vector<int>& place) {
  std::vector<Point> vertices(mesh.vertices.size());
  for (size_t v = 0; v < vertices.size(); ++v) vertices[place[v]] = mesh.vertices[v];
  mesh.vertices = std::move(vertices);
  for (Tetrahedron& tet : mesh.tetrahedra) tet.vertices = renumbered(tet.vertices, place);
  std::ranges::sort(mesh.tetrahedra, {}, &Tetrahedron::vertices);
  for (CurvedEdge& edge : mesh.curved_edges) edge.vertices = renumbered(edge.vertices, place);
  for (auto& terminal : mesh.terminals) {
    for (Triangle& face : terminal) face = renumbered(face, place);
  }
}

/// Each vertex's parent in the elimination tree of the graph (Liu's algorithm).
std::vector<int> elimination_tree(int vertices, std::vector<std::array<int, 2>> edges) {
  std::ranges::sort(edges, {}, [](const auto& edge) { return edge[1]; });
  std::vector<int> parent(vertices, vertices);
  DisjointSets subtrees(vertices);
  for (const auto& [low, high] : edges) {
    const int root = subtrees.find(low);
    if (subtrees.join(root, high)) parent[root] = high;
  }
  return parent;
}

/// A tetrahedron joins the elimination with its first vertex. An entity can go as soon as all its
/// tetrahedra have joined, which is at their nearest common ancestor.
std::vector<int> order_entities(const Topology& topology) {
  const std::vector<int> parent = elimination_tree(topology.vertex_count(), topology.edges);
  std::vector<int> ready_at(topology.entity_count(), -1);
  for (int tet = 0; tet < topology.tet_count(); ++tet) {
    for (const int entity : topology.entities_of_tet(tet)) {
      int& ancestor = ready_at[entity];
      int other = topology.mesh.tetrahedra[tet].vertices[0];
      if (ancestor < 0) ancestor = other;
      while (ancestor != other) {
        int& lower = ancestor < other ? ancestor : other;
        lower = parent[lower];
      }
    }
  }
  std::vector<int> order(topology.entity_count());
  std::iota(order.rbegin(), order.rend(), 0);
  std::ranges::stable_sort(order, {}, [&](int entity) { return ready_at[entity]; });
  return order;
}

}  // namespace

Topology::Topology(Mesh source, Numbering numbering) : mesh(std::move(source)) {
  std::vector<int> place(vertex_count());
  std::iota(place.begin(), place.end(), 0);
  renumber(mesh, place);
  if (numbering == Numbering::for_solving) {
    renumber(mesh, nested_dissection(vertex_count(), list_entities(mesh, local_edges, tet_edges)));
  }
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
        Vector3(middle.data()) - 0.5 * (position(ends[0]) + position(ends[1]));
  }
  for (const auto& terminal : mesh.terminals) {
    auto& numbers = terminal_faces.emplace_back();
    for (const Triangle& face : terminal) numbers.push_back(find_entity(faces, face));
  }
  if (numbering == Numbering::for_solving) elimination_order = order_entities(*this);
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
