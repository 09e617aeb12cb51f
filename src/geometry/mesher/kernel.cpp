#include "geometry/mesher/kernel.h"

#include <algorithm>
#include <utility>

namespace stray {

std::vector<size_t> nodes_of(ElementType type, int entity) {
  std::vector<size_t> elements, nodes;
  gmsh::model::mesh::getElementsByType(type, elements, nodes, entity);
  return nodes;
}

double mass_of(int dimension, int tag) {
  double mass = 0;
  occ::getMass(dimension, tag, mass);
  return mass;
}

Eigen::Vector3d center_of(int dimension, int tag) {
  Eigen::Vector3d center;
  occ::getCenterOfMass(dimension, tag, center[0], center[1], center[2]);
  return center;
}

Eigen::Vector3d closest_point(int face, const Eigen::Vector3d& place) {
  std::vector<double> closest, parameters;
  gmsh::model::getClosestPoint(2, face, {place[0], place[1], place[2]}, closest, parameters);
  return closest.size() == 3 ? Eigen::Vector3d(closest.data()) : place;
}

void reset_mesher() {
  const std::map<std::string, double> options{{"General.NumThreads", 1},
                                              {"Mesh.MaxNumThreads1D", 1},
                                              {"Mesh.MaxNumThreads2D", 1},
                                              {"Mesh.MaxNumThreads3D", 1},
                                              {"Mesh.MeshSizeFromPoints", 0},
                                              {"Mesh.MeshSizeFromCurvature", 0},
                                              {"Mesh.MeshSizeExtendFromBoundary", 0},
                                              {"Mesh.MeshSizeMin", 0},
                                              {"Mesh.MeshSizeMax", 1e22},
                                              {"Mesh.MeshSizeFactor", 1},
                                              {"Mesh.LcIntegrationPrecision", 1e-3},
                                              {"Mesh.MinimumCirclePoints", 5},
                                              {"Mesh.MinimumCurvePoints", 2},
                                              {"Mesh.ElementOrder", 1},
                                              {"Mesh.RecombineAll", 0},
                                              {"Mesh.SubdivisionAlgorithm", 0},
                                              {"Mesh.Algorithm", 6},
                                              {"Mesh.Algorithm3D", 1},
                                              {"Mesh.HighOrderOptimize", 0}};
  for (const auto& [name, value] : options) gmsh::option::setNumber(name, value);
}

std::vector<int> tags_of(int dimension) {
  Entities entities;
  gmsh::model::getEntities(entities, dimension);
  std::vector<int> tags;
  for (const auto& entity : entities) tags.push_back(entity.second);
  return tags;
}

std::vector<int> boundary_of(int dimension, int tag) {
  std::vector<int> upward, downward;
  gmsh::model::getAdjacencies(dimension, tag, upward, downward);
  std::ranges::sort(downward);
  downward.erase(std::unique(downward.begin(), downward.end()), downward.end());
  return downward;
}

std::vector<std::string> groups_of(int dimension, int tag) {
  std::vector<int> groups;
  gmsh::model::getPhysicalGroupsForEntity(dimension, tag, groups);
  std::vector<std::string> names;
  for (const int group : groups) {
    gmsh::model::getPhysicalName(dimension, std::abs(group), names.emplace_back());
    if (names.back().empty()) names.back() = std::to_string(std::abs(group));
  }
  return names;
}

MeshReader::MeshReader(double unit, const Eigen::Vector3d& origin) {
  std::vector<size_t> tags;
  std::vector<double> coordinates, parameters;
  gmsh::model::mesh::getNodes(tags, coordinates, parameters, -1, -1, false, false);
  positions_.resize(tags.empty() ? 0 : std::ranges::max(tags) + 1);
  for (size_t k = 0; k < tags.size(); ++k)
    positions_[tags[k]] = unit * Eigen::Vector3d(&coordinates[3 * k]) - origin;
  vertices_.assign(positions_.size(), -1);
  middle_seen_.assign(positions_.size(), false);
}

size_t MeshReader::add_volume(int tag, int region, Mesh& mesh) {
  constexpr std::array<std::array<int, 2>, 6> edges{
      {{0, 1}, {1, 2}, {0, 2}, {0, 3}, {2, 3}, {1, 3}}};
  const size_t before = mesh.tetrahedra.size();
  for (const auto& [type, width] : {std::pair{tetrahedron4, 4}, {tetrahedron10, 10}}) {
    const std::vector<size_t> all = nodes_of(type, tag);
    for (const size_t* nodes = all.data(); nodes != all.data() + all.size(); nodes += width) {
      Tetrahedron& tet = mesh.tetrahedra.emplace_back(Tetrahedron{{}, region});
      for (int i = 0; i < 4; ++i) {
        if (vertices_[nodes[i]] < 0) {
          vertices_[nodes[i]] = static_cast<int>(mesh.vertices.size());
          mesh.vertices.push_back(point_of(positions_[nodes[i]]));
        }
        tet.vertices[i] = vertices_[nodes[i]];
      }
      for (int e = 0; e < width - 4; ++e) {
        const auto [i, j] = edges[e];
        const Eigen::Vector3d chord = positions_[nodes[j]] - positions_[nodes[i]];
        const Eigen::Vector3d bulge = positions_[nodes[4 + e]] - positions_[nodes[i]] - chord / 2;
        if (std::exchange(middle_seen_[nodes[4 + e]], true) ||
            bulge.cross(chord).norm() < 1e-6 * chord.squaredNorm())
          continue;
        mesh.curved_edges.push_back(
            {{tet.vertices[i], tet.vertices[j]}, point_of(positions_[nodes[4 + e]])});
      }
    }
  }
  return mesh.tetrahedra.size() - before;
}

std::vector<Triangle> MeshReader::triangles(int surface) const {
  std::vector<Triangle> found;
  for (const auto& [type, width] : {std::pair{triangle3, 3}, {triangle6, 6}}) {
    const std::vector<size_t> nodes = nodes_of(type, surface);
    for (size_t k = 0; k < nodes.size(); k += width) {
      Triangle triangle{vertices_[nodes[k]], vertices_[nodes[k + 1]], vertices_[nodes[k + 2]]};
      std::ranges::sort(triangle);
      if (triangle[0] >= 0) found.push_back(triangle);
    }
  }
  return found;
}

std::vector<Facet> MeshReader::facets(int surface) const {
  std::vector<Facet> found;
  const std::vector<size_t> nodes = nodes_of(triangle6, surface);
  for (size_t k = 0; k < nodes.size(); k += 6) {
    const auto at = [&](int i) { return positions_[nodes[k + i]]; };
    const auto straight = [&](int i) {
      return (at(i) + at((i + 1) % 3) - 2 * at(i + 3)).norm() < 1e-6 * (at(i) - at(i + 3)).norm();
    };
    if (straight(0) && straight(1) && straight(2)) {
      found.push_back({at(0), at(1), at(2)});
    } else {
      found.insert(found.end(), {{at(0), at(3), at(5)},
                                 {at(1), at(4), at(3)},
                                 {at(2), at(5), at(4)},
                                 {at(3), at(4), at(5)}});
    }
  }
  return found;
}

}  // namespace stray
