#include "geometry/mesh/element_map.h"
#include "geometry/mesh/untangle.h"
#include "geometry/mesher/given_mesh.h"
#include "geometry/mesher/kernel.h"
#include "geometry/mesher/meshing.h"
#include "geometry/survey/picking.h"

namespace stray {
namespace {

/// Gmsh can leave a hole or an overlap without reporting it.
void check_filled(const Topology& topology) {
  const Mesh& mesh = topology.mesh;
  int outer_faces = 0;
  for (int face = 0; face < topology.face_count(); ++face) {
    if (!topology.on_boundary(face)) continue;
    ++outer_faces;
    for (const int vertex : topology.faces[face]) {
      if (topology.position(vertex).norm() < 0.999 * mesh.outer_radius)
        throw std::runtime_error("the mesh has a hole");
    }
  }
  if (4 * topology.tet_count() + outer_faces != 2 * topology.face_count())
    throw std::runtime_error("elements overlap");
  std::map<int, double> volumes = region_volumes(topology);
  for (int body = 0; body < mesh.body_volumes.size(); ++body) {
    if (!(std::abs(volumes[body] - mesh.body_volumes[body]) <= 0.03 * mesh.body_volumes[body]))
      throw std::runtime_error("the elements do not follow a curved body");
  }
}

}  // namespace

Mesh first_mesh(const Problem& problem, const Attempt& attempt) {
  std::vector<std::string> warnings;
  Workspace workspace = open_geometry(problem, warnings);
  Mesh mesh = workspace.is_cad ? mesh_cad(problem, workspace, attempt)
                               : GivenMesh(problem).conforming(attempt.air);
  mesh.warnings.insert(mesh.warnings.begin(), warnings.begin(), warnings.end());
  check_terminals(problem, mesh.terminals);
  mesh = untangled(std::move(mesh));
  check_filled(Topology(mesh));
  return mesh;
}

}  // namespace stray
