#include <numbers>
#include <numeric>

#include "geometry/mesh/element_map.h"
#include "geometry/mesh/triangle.h"
#include "geometry/mesher/meshing.h"
#include "geometry/mesher/sizes.h"
#include "problem/disjoint_sets.h"

namespace stray {
namespace {

/// A closed surface. Its triangles face out of the bodies.
using Shell = std::vector<Triangle>;

Corners vertices_of(const Mesh& mesh, const Triangle& t) {
  return {vector_of(mesh.vertices[t[0]]), vector_of(mesh.vertices[t[1]]),
          vector_of(mesh.vertices[t[2]])};
}

std::vector<Shell> shells_of(const Topology& topology) {
  DisjointSets connected(topology.vertex_count());
  Shell all;
  for (const auto& sides : topology.sides) {
    if (sides[1].tet >= 0) continue;
    const Triangle& triangle = all.emplace_back(outward_triangle(topology, sides[0]));
    connected.join(triangle[0], triangle[1]);
    connected.join(triangle[0], triangle[2]);
  }
  std::map<int, Shell> by_root;
  for (const Triangle& triangle : all) by_root[connected.find(triangle[0])].push_back(triangle);
  std::vector<Shell> shells;
  for (auto& entry : by_root) shells.push_back(std::move(entry.second));
  return shells;
}

/// An octahedron, divided until its edges are within `size`. It faces inward, as a cavity does.
Shell add_sphere(double radius, double size, Mesh& mesh) {
  const auto on_sphere = [&](const Vector3& direction) {
    return point_of(radius * direction.normalized());
  };
  const auto between = [&](int a, int b) {
    return on_sphere(vector_of(mesh.vertices[a]) + vector_of(mesh.vertices[b]));
  };
  const int first = static_cast<int>(mesh.vertices.size());
  for (int k = 0; k < 6; ++k)
    mesh.vertices.push_back(on_sphere((k < 3 ? 1 : -1) * Vector3::Unit(k % 3)));
  Shell shell;
  for (int k = 0; k < 8; ++k) {
    shell.push_back({first + 3 * (k & 1), first + 1 + 3 * (k >> 1 & 1), first + 2 + 3 * (k >> 2)});
    if (solid_angle(vertices_of(mesh, shell.back()), Vector3::Zero()) > 0)
      std::swap(shell.back()[1], shell.back()[2]);
  }
  for (double edge = 1.6 * radius; edge > size; edge /= 2) {
    std::map<std::pair<int, int>, int> middles;
    const auto middle = [&](int a, int b) {
      const auto [entry, fresh] = middles.try_emplace(std::minmax(a, b), mesh.vertices.size());
      if (fresh) mesh.vertices.push_back(between(a, b));
      return entry->second;
    };
    for (const auto& [a, b, c] : std::exchange(shell, {})) {
      const int ab = middle(a, b), bc = middle(b, c), ca = middle(c, a);
      shell.insert(shell.end(), {{a, ab, ca}, {b, bc, ab}, {c, ca, bc}, {ab, bc, ca}});
    }
  }
  for (const Triangle& t : shell) {
    for (int k = 0; k < 3; ++k) {
      if (t[k] < t[(k + 1) % 3])
        mesh.curved_edges.push_back({{t[k], t[(k + 1) % 3]}, between(t[k], t[(k + 1) % 3])});
    }
  }
  return shell;
}

/// For each shell that faces inward, that shell and those which lie directly inside it.
std::map<int, std::vector<int>> spaces_of(const Mesh& mesh, const std::vector<Shell>& shells) {
  std::multimap<double, int> cavities;
  std::vector<int> islands;
  for (int k = 0; k < shells.size(); ++k) {
    double volume = 0;
    for (const Triangle& triangle : shells[k]) {
      const Corners x = vertices_of(mesh, triangle);
      volume += x[0].dot(x[1].cross(x[2]));
    }
    volume < 0 ? void(cavities.emplace(-volume, k)) : islands.push_back(k);
  }
  std::map<int, std::vector<int>> spaces;
  for (const auto& cavity : cavities) spaces[cavity.second] = {cavity.second};
  for (const int island : islands) {
    for (const auto& cavity : cavities) {
      double angle = 0;
      for (const Triangle& triangle : shells[cavity.second])
        angle += solid_angle(vertices_of(mesh, triangle),
                             vector_of(mesh.vertices[shells[island][0][0]]));
      if (angle > -2 * std::numbers::pi) continue;
      spaces[cavity.second].push_back(island);
      break;
    }
  }
  return spaces;
}

/// Gmsh's node tags are our vertices plus one.
void add_surface(const Mesh& mesh, const Shell& shell, int tag, double unit, SizeField& sizes) {
  std::map<int, double> longest_edges;
  std::vector<size_t> corners, nodes;
  for (const Triangle& triangle : shell) {
    const Corners x = vertices_of(mesh, triangle);
    for (int k = 0; k < 3; ++k) {
      corners.push_back(triangle[k] + 1);
      longest_edges[triangle[k]] =
          std::max(longest_edges[triangle[k]], (x[k] - x[(k + 1) % 3]).norm());
    }
  }
  std::vector<double> coordinates;
  for (const auto& [vertex, length] : longest_edges) {
    nodes.push_back(vertex + 1);
    for (const double x : mesh.vertices[vertex]) coordinates.push_back(x / unit);
    sizes.seed(vector_of(mesh.vertices[vertex]) / unit, length / unit);
  }
  gmsh::model::addDiscreteEntity(2, tag);
  gmsh::model::mesh::addNodes(2, tag, nodes, coordinates);
  gmsh::model::mesh::addElementsByType(tag, 2, {}, corners);
}

}  // namespace

Mesh fill_with_air(Mesh mesh, std::optional<double> largest_element) {
  std::vector<Shell> shells = shells_of(Topology(mesh));
  const double largest =
                   std::min(0.7 * mesh.outer_radius, largest_element.value_or(mesh.outer_radius)),
               unit = mesh.model_radius / 10;
  shells.push_back(add_sphere(mesh.air_radius, std::min(largest, 0.7 * mesh.air_radius), mesh));
  std::map<int, std::vector<int>> spaces = spaces_of(mesh, shells);
  const int pml = static_cast<int>(shells.size());
  if (mesh.outer_radius > mesh.air_radius) {
    spaces[pml] = {pml, pml - 1};
    shells.push_back(add_sphere(mesh.outer_radius, largest, mesh));
  }

  gmsh::clear();
  reset_mesher();
  gmsh::option::setNumber("Mesh.Renumber", 0);
  SizeField sizes(largest / unit);
  for (int k = 0; k < shells.size(); ++k) add_surface(mesh, shells[k], k + 1, unit, sizes);
  for (const auto& [space, walls] : spaces) {
    std::vector<int> loops;
    for (const int wall : walls) loops.push_back(gmsh::model::geo::addSurfaceLoop({wall + 1}));
    gmsh::model::geo::addVolume(loops, space + 1);
  }
  gmsh::model::geo::synchronize();
  sizes.install();
  gmsh::model::mesh::generate(3);

  MeshReader reader(unit, Vector3::Zero());
  for (const Shell& shell : shells) {
    for (const Triangle& triangle : shell) {
      for (const int vertex : triangle) reader.identify(vertex + 1, vertex);
    }
  }
  for (const auto& space : spaces) {
    if (reader.add_volume(space.first + 1, space.first == pml ? pml_region : air_region, mesh) == 0)
      throw std::runtime_error("the air got no elements");
  }
  return mesh;
}

}  // namespace stray
