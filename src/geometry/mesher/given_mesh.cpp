#include "geometry/mesher/given_mesh.h"

#include <fmt/core.h>

#include <set>

#include "geometry/checks/geometry_issues.h"
#include "geometry/mesh/element_map.h"
#include "geometry/mesher/cad_bodies.h"
#include "geometry/mesher/kernel.h"
#include "geometry/mesher/meshing.h"
#include "geometry/survey/picking.h"
#include "problem/disjoint_sets.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

Facet facet_of(const Topology& topology, const Side& side) {
  const Triangle corners = outward_triangle(topology, side);
  return {topology.position(corners[0]), topology.position(corners[1]),
          topology.position(corners[2])};
}

/// The face number of each triangle on a solid's boundary. Where the file has none, triangles
/// that meet without a crease form a face.
std::map<int, int> number_faces(const Topology& topology, const std::map<Triangle, int>& given,
                                int next_number) {
  DisjointSets patches(topology.face_count());
  std::map<int, int> numbers, of_patch;
  std::multimap<int, int> at_edge;
  std::vector<int> unnumbered;
  const auto normal_of = [&](int face) {
    return area_vector(facet_of(topology, topology.sides[face][0])).normalized();
  };
  const auto regions = [&](int face) {
    const auto& [first, second] = topology.sides[face];
    return std::set{topology.region(first.tet), second.tet < 0 ? -1 : topology.region(second.tet)};
  };
  for (int face = 0; face < topology.face_count(); ++face) {
    if (regions(face).size() == 1) continue;
    if (given.contains(topology.faces[face])) {
      numbers[face] = given.at(topology.faces[face]);
      continue;
    }
    unnumbered.push_back(face);
    const Side side = topology.sides[face][0];
    for (const int e : edges_of_local_face[side.face]) {
      const int edge = topology.tet_edges[side.tet][e];
      for (auto [other, end] = at_edge.equal_range(edge); other != end; ++other) {
        const double alignment = normal_of(face).dot(normal_of(other->second));
        if (std::abs(alignment) > 0.7 && regions(face) == regions(other->second))
          patches.join(face, other->second);
      }
      at_edge.emplace(edge, face);
    }
  }
  for (const int face : unnumbered)
    numbers[face] =
        of_patch.try_emplace(patches.find(face), next_number + of_patch.size()).first->second;
  return numbers;
}

void mesh_script() {
  gmsh::option::setNumber("Mesh.MeshSizeFromCurvature", 8);
  gmsh::option::setNumber("Mesh.RecombineAll", 0);
  gmsh::model::mesh::generate(3);
  gmsh::model::mesh::setOrder(2);
}

/// Drops the tetrahedra of no body and the vertices that this frees, and centres the rest.
void keep_bodies(const Mesh& given, const std::map<int, int>& body_of, Mesh& mesh,
                 std::vector<int>& place) {
  place.assign(given.vertices.size(), -1);
  const auto centred = [&](const Point& x) {
    return point_of(vector_of(x) - vector_of(mesh.origin));
  };
  std::set<std::pair<int, int>> edges;
  for (Tetrahedron tet : given.tetrahedra) {
    if (!body_of.contains(tet.region)) continue;
    for (const auto& [i, j] : local_edges)
      edges.insert(std::minmax(tet.vertices[i], tet.vertices[j]));
    for (int& vertex : tet.vertices) {
      if (place[vertex] < 0) {
        place[vertex] = static_cast<int>(mesh.vertices.size());
        mesh.vertices.push_back(centred(given.vertices[vertex]));
      }
      vertex = place[vertex];
    }
    mesh.tetrahedra.push_back({tet.vertices, body_of.at(tet.region)});
  }
  for (const auto& [ends, middle] : given.curved_edges) {
    if (edges.contains(std::minmax(ends[0], ends[1])))
      mesh.curved_edges.push_back({{place[ends[0]], place[ends[1]]}, centred(middle)});
  }
}

}  // namespace

GivenMesh::GivenMesh(const Problem& problem) : problem_(problem) {
  if (ending_of(*problem.geometry) == ".geo") mesh_script();
  MeshReader reader(problem.unit, Vector3::Zero());
  for (const int volume : tags_of(3)) {
    std::vector<int> types;
    gmsh::model::mesh::getElementTypes(types, 3, volume);
    if (reader.add_volume(volume, volume, mesh_) > 0 && types.size() == 1) continue;
    throw InputError(
        fmt::format("{}: volume {} is not filled with tetrahedra of order 1 or 2 alone. Mesh it in "
                    "3-D with those.",
                    problem.geometry->string(), volume));
  }
  std::map<Triangle, int> given;
  int last_surface = 0;
  for (const int surface : tags_of(2)) {
    for (const Triangle& triangle : reader.triangles(surface)) given[triangle] = surface;
    last_surface = std::max(last_surface, surface);
  }
  const Topology topology(mesh_);
  std::map<int, std::map<int, SurveyFace>> faces;
  for (const auto& [face, number] : number_faces(topology, given, last_surface + 1)) {
    triangles_[number].push_back(topology.faces[face]);
    for (const Side& side : topology.sides[face]) {
      if (side.tet >= 0)
        faces[topology.region(side.tet)][number].facets.push_back(facet_of(topology, side));
    }
  }
  const std::map<int, double> volumes = region_volumes(topology);
  for (auto& [volume, own] : faces) {
    const std::vector<std::string> groups = groups_of(3, volume);
    SurveySolid& solid = survey_.solids.emplace_back(
        SurveySolid{volume, -1, groups.empty() ? "" : groups.front(), volumes.at(volume)});
    for (auto& [number, face] : own) {
      face.id = number;
      if (number <= last_surface) face.groups = groups_of(2, number);
      face.measure();
      solid.faces.push_back(std::move(face));
    }
  }
}

Survey GivenMesh::bodies(std::vector<std::string>& warnings) const {
  for (const Body& body : problem_.bodies) {
    if (std::holds_alternative<ImportedSolid>(body.shape) && body.holes.empty()) continue;
    throw InputError(
        fmt::format("{}: body {}: shapes and holes cannot be cut into a finished mesh. Put them in "
                    "{}, or use a .geo file with SetFactory(\"OpenCASCADE\").",
                    body.place, quote(body.name), problem_.geometry->filename().string()));
  }
  Survey taken = survey_;
  assign_bodies(problem_, taken, warnings);
  return taken;
}

Mesh GivenMesh::conforming(Air air) const {
  std::vector<std::string> warnings;
  const Survey taken = bodies(warnings);
  const Layout layout = surveyed_layout(problem_, taken, mesh_contacts(taken));
  refuse_any(size_issues(problem_, layout));
  refuse_any(contact_issues(problem_, layout));
  const Ball ball = taken.ball();
  const Domain domain = domain_for(problem_, ball.radius, air);
  Mesh mesh = empty_mesh(ball, domain);
  mesh.warnings = warnings;
  mesh.body_volumes.assign(problem_.bodies.size(), 0);
  std::map<int, int> body_of, metal_sides;
  for (const SurveySolid& solid : taken.solids) {
    body_of[solid.id] = solid.body;
    mesh.body_volumes[solid.body] += solid.volume;
    for (const SurveyFace& face : solid.faces)
      metal_sides[face.id] += problem_.bodies[solid.body].material.is_metal();
  }
  std::vector<int> place;
  keep_bodies(mesh_, body_of, mesh, place);
  for (const Terminal& terminal : problem_.terminals) {
    const PickedFaces picked = pick_faces(problem_, terminal, taken);
    std::vector<Triangle>& triangles = mesh.terminals.emplace_back();
    for (const int face : std::set(picked.ids.begin(), picked.ids.end())) {
      for (const auto& [a, b, c] : triangles_.at(face)) {
        const Vector3 middle = (vector_of(mesh_.vertices[a]) + vector_of(mesh_.vertices[b]) +
                                vector_of(mesh_.vertices[c])) /
                               3;
        const bool in_patch =
            picked.patches.empty() || std::ranges::any_of(picked.patches, [&](const Patch& patch) {
              return std::ranges::count(patch.ids, face) > 0 &&
                     (middle - patch.ball.center).norm() < patch.ball.radius;
            });
        if (in_patch && metal_sides[face] == 1) triangles.push_back({place[a], place[b], place[c]});
      }
    }
  }
  if (air == Air::left_out) return mesh;
  return fill_with_air(std::move(mesh), domain.largest_element);
}

}  // namespace stray
