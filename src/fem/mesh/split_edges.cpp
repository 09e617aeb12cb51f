#include "fem/mesh/split_edges.h"

#include <algorithm>

#include "geometry/mesh/element_map.h"

namespace stray {
namespace {

struct Cut {
  double length;
  int edge, vertex;
  std::array<int, 2> ends;
};

/// Bisects a simplex by each cut in turn, longest edge first. All simplices use the same order, so
/// neighbours conform.
template <size_t N>
std::vector<std::array<int, N>> pieces(const std::array<int, N>& whole, std::vector<Cut>& cuts) {
  std::ranges::sort(cuts, [](const Cut& a, const Cut& b) {
    return std::tie(a.length, a.edge) > std::tie(b.length, b.edge);
  });
  std::vector<std::array<int, N>> result{whole};
  for (const Cut& cut : cuts) {
    for (size_t i = 0, count = result.size(); i < count; ++i) {
      const size_t a = std::ranges::find(result[i], cut.ends[0]) - result[i].begin();
      const size_t b = std::ranges::find(result[i], cut.ends[1]) - result[i].begin();
      if (a == N || b == N) continue;
      std::array<int, N> other = result[i];
      result[i][a] = other[b] = cut.vertex;
      result.push_back(other);
    }
  }
  return result;
}

class Splitter {
 public:
  Splitter(const Topology& topology, const std::vector<double>& cuts)
      : topology_(topology), cuts_(cuts), mesh_(topology.mesh), new_vertex_(cuts.size(), -1) {
    for (int edge = 0; edge < topology.edge_count(); ++edge) {
      if (cuts[edge] == 0) continue;
      new_vertex_[edge] = static_cast<int>(mesh_.vertices.size());
      mesh_.vertices.push_back(point_of(topology.point_on_edge(edge, cuts[edge])));
    }
  }

  Mesh split() && {
    mesh_.tetrahedra.clear();
    mesh_.curved_edges.clear();
    for (int tet = 0; tet < topology_.tet_count(); ++tet) split_tet(tet);
    std::ranges::stable_sort(mesh_.curved_edges, {}, &CurvedEdge::vertices);
    auto& edges = mesh_.curved_edges;
    const auto same = [](const auto& a, const auto& b) { return a.vertices == b.vertices; };
    edges.erase(std::unique(edges.begin(), edges.end(), same), edges.end());
    for (size_t terminal = 0; terminal < mesh_.terminals.size(); ++terminal) {
      mesh_.terminals[terminal].clear();
      for (const int face : topology_.terminal_faces[terminal]) split_face(face, terminal);
    }
    return std::move(mesh_);
  }

 private:
  void add_cut(int edge, std::vector<Cut>& cuts) const {
    if (new_vertex_[edge] < 0) return;
    const auto ends = topology_.edges[edge];
    const double length = (topology_.position(ends[0]) - topology_.position(ends[1])).norm();
    cuts.push_back({length, edge, new_vertex_[edge], ends});
  }

  void split_face(int face, size_t terminal) {
    const Side side = topology_.sides[face][0];
    std::vector<Cut> cuts;
    for (const int e : edges_of_local_face[side.face])
      add_cut(topology_.tet_edges[side.tet][e], cuts);
    for (const Triangle& piece : pieces(topology_.faces[face], cuts)) {
      mesh_.terminals[terminal].push_back(piece);
    }
  }

  void split_tet(int tet) {
    std::vector<Cut> cuts;
    for (const int edge : topology_.tet_edges[tet]) add_cut(edge, cuts);
    const Tetrahedron& parent = topology_.mesh.tetrahedra[tet];
    const ElementMap map(topology_, tet);
    for (std::array<int, 4> piece : pieces(parent.vertices, cuts)) {
      std::ranges::sort(piece);
      mesh_.tetrahedra.push_back({piece, parent.region});
      if (!map.curved()) continue;
      for (const auto& [i, j] : local_edges) keep_curve(tet, map, {piece[i], piece[j]});
    }
  }

  Barycentric place_in(int tet, int vertex) const {
    for (int i = 0; i < 4; ++i) {
      if (topology_.mesh.tetrahedra[tet].vertices[i] == vertex) return Barycentric::Unit(i);
    }
    int e = 0;
    while (new_vertex_[topology_.tet_edges[tet][e]] != vertex) ++e;
    const double t = cuts_[topology_.tet_edges[tet][e]];
    return (1 - t) * Barycentric::Unit(local_edges[e][0]) +
           t * Barycentric::Unit(local_edges[e][1]);
  }

  void keep_curve(int tet, const ElementMap& map, const std::array<int, 2>& ends) {
    const Vector3 a(mesh_.vertices[ends[0]].data()), b(mesh_.vertices[ends[1]].data());
    const Vector3 middle = map.position(0.5 * (place_in(tet, ends[0]) + place_in(tet, ends[1])));
    if ((middle - 0.5 * (a + b)).norm() > 1e-9 * (a - b).norm()) {
      mesh_.curved_edges.push_back({ends, point_of(middle)});
    }
  }

  const Topology& topology_;
  const std::vector<double>& cuts_;
  Mesh mesh_;
  std::vector<int> new_vertex_;
};

}  // namespace

Mesh split_edges(const Topology& topology, const std::vector<double>& cuts) {
  return Splitter(topology, cuts).split();
}

}  // namespace stray
