#include "fem/mesh/merge_vertices.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "geometry/mesh/topology.h"

namespace stray {
namespace {

/// No element may shrink to less than this share of its volume. Chosen.
constexpr double least_volume_share = 0.25;

template <size_t N>
bool holds(const std::array<int, N>& corners, int vertex) {
  return std::ranges::find(corners, vertex) != corners.end();
}

class Merger {
 public:
  explicit Merger(Mesh mesh)
      : mesh_(std::move(mesh)),
        stars_(mesh_.vertices.size()),
        patches_(mesh_.vertices.size()),
        fixed_(mesh_.vertices.size(), false),
        removed_(mesh_.vertices.size(), false) {
    std::set<std::pair<int, int>> curved;
    for (const auto& [ends, middle] : mesh_.curved_edges)
      curved.insert(std::minmax(ends[0], ends[1]));
    for (int tet = 0; tet < mesh_.tetrahedra.size(); ++tet) {
      const auto& corners = mesh_.tetrahedra[tet].vertices;
      const bool is_curved = std::ranges::any_of(local_edges, [&](const auto& edge) {
        return curved.contains(std::minmax(corners[edge[0]], corners[edge[1]]));
      });
      for (const int vertex : corners) {
        stars_[vertex].push_back(tet);
        if (is_curved) fixed_[vertex] = true;
      }
    }
    for (int terminal = 0; terminal < mesh_.terminals.size(); ++terminal) {
      for (Triangle& triangle : mesh_.terminals[terminal]) {
        for (const int vertex : triangle) patches_[vertex].push_back({terminal, &triangle});
      }
    }
  }

  void try_merging(int vertex, const std::function<double(int, int)>& separation) {
    if (fixed_[vertex]) return;
    std::erase_if(stars_[vertex], [&](int tet) { return is_gone(mesh_.tetrahedra[tet].vertices); });
    std::multimap<double, int> near;
    for (const int neighbour : possible_targets(vertex)) {
      if (const double apart = separation(vertex, neighbour); apart < 1)
        near.emplace(apart, neighbour);
    }
    for (const auto& [apart, neighbour] : near) {
      if (stays_valid(vertex, neighbour)) return merge(vertex, neighbour);
    }
  }

  Mesh result() && {
    std::vector<int> numbers(mesh_.vertices.size());
    int count = 0;
    for (size_t vertex = 0; vertex < numbers.size(); ++vertex) {
      if (!removed_[vertex]) mesh_.vertices[numbers[vertex] = count++] = mesh_.vertices[vertex];
    }
    mesh_.vertices.resize(count);
    const auto renumber = [&](auto& corners) {
      for (int& vertex : corners) vertex = numbers[vertex];
    };
    std::erase_if(mesh_.tetrahedra, [&](const Tetrahedron& tet) { return is_gone(tet.vertices); });
    for (Tetrahedron& tet : mesh_.tetrahedra) renumber(tet.vertices);
    for (CurvedEdge& edge : mesh_.curved_edges) renumber(edge.vertices);
    for (std::vector<Triangle>& triangles : mesh_.terminals) {
      std::erase_if(triangles, [&](const Triangle& triangle) { return is_gone(triangle); });
      for (Triangle& triangle : triangles) renumber(triangle);
    }
    return std::move(mesh_);
  }

 private:
  struct Patch {
    int terminal;
    Triangle* triangle;
  };

  /// A simplex that a merge has flattened keeps the removed vertex.
  template <size_t N>
  bool is_gone(const std::array<int, N>& corners) const {
    return std::ranges::any_of(corners, [&](int vertex) { return removed_[vertex]; });
  }

  Vector3 position(int vertex) const { return vector_of(mesh_.vertices[vertex]); }

  double volume(const std::array<int, 4>& corners) const {
    const auto side = [&](int k) { return Vector3(position(corners[k]) - position(corners[0])); };
    return side(1).dot(side(2).cross(side(3)));
  }

  /// The far edge of each face at the vertex that separates two regions.
  std::vector<std::pair<int, int>> interface_rim(int vertex) const {
    std::map<std::pair<int, int>, int> first_regions;
    std::vector<std::pair<int, int>> rim;
    for (const int number : stars_[vertex]) {
      const Tetrahedron& tet = mesh_.tetrahedra[number];
      for (const auto& [i, j] : local_edges) {
        if (tet.vertices[i] == vertex || tet.vertices[j] == vertex) continue;
        const auto seen =
            first_regions.try_emplace(std::minmax(tet.vertices[i], tet.vertices[j]), tet.region)
                .first;
        if (seen->second != tet.region) rim.push_back(seen->first);
      }
    }
    return rim;
  }

  /// Inside a region, any neighbour; inside a flat face, those in its plane; on an outline, none.
  std::set<int> possible_targets(int vertex) const {
    const auto rim = interface_rim(vertex);
    std::map<int, size_t> terminal_faces;
    for (const Patch& patch : patches_[vertex])
      terminal_faces[patch.terminal] += !is_gone(*patch.triangle);
    if (std::ranges::any_of(terminal_faces,
                            [&](const auto& count) { return count.second != rim.size(); }))
      return {};
    std::set<int> targets;
    std::optional<Vector3> plane;
    for (const auto& [a, b] : rim) {
      const Vector3 normal =
          (position(a) - position(vertex)).cross(position(b) - position(vertex)).normalized();
      if (!plane) plane = normal;
      if (plane->cross(normal).norm() > 1e-7) return {};
      targets.insert({a, b});
    }
    if (rim.empty()) {
      for (const int tet : stars_[vertex]) {
        targets.insert(mesh_.tetrahedra[tet].vertices.begin(),
                       mesh_.tetrahedra[tet].vertices.end());
      }
    }
    targets.erase(vertex);
    return targets;
  }

  bool stays_valid(int vertex, int into) const {
    return std::ranges::all_of(stars_[vertex], [&](int tet) {
      std::array<int, 4> corners = mesh_.tetrahedra[tet].vertices;
      if (holds(corners, into)) return true;
      const double before = volume(corners);
      std::ranges::replace(corners, vertex, into);
      return volume(corners) / before > least_volume_share;
    });
  }

  void merge(int vertex, int into) {
    for (const int tet : stars_[vertex]) {
      if (holds(mesh_.tetrahedra[tet].vertices, into)) continue;
      std::ranges::replace(mesh_.tetrahedra[tet].vertices, vertex, into);
    }
    for (const Patch& patch : patches_[vertex]) {
      if (!holds(*patch.triangle, into)) std::ranges::replace(*patch.triangle, vertex, into);
    }
    removed_[vertex] = true;
    // The target of a merge stays fixed, so that merges do not drift and its star need not be
    // updated.
    fixed_[into] = true;
  }

  Mesh mesh_;
  std::vector<std::vector<int>> stars_;
  std::vector<std::vector<Patch>> patches_;
  std::vector<char> fixed_, removed_;
};

}  // namespace

Mesh merge_vertices(Mesh mesh, const std::vector<int>& candidates,
                    const std::function<double(int, int)>& separation) {
  Merger merger(std::move(mesh));
  for (const int vertex : candidates) merger.try_merging(vertex, separation);
  return std::move(merger).result();
}

}  // namespace stray
