#include "geometry/mesh_model.h"

#include <fmt/core.h>

#include <chrono>
#include <numbers>

#include "geometry/archive.h"
#include "geometry/cad_bodies.h"
#include "geometry/cad_mesh.h"
#include "geometry/given_mesh.h"
#include "geometry/isolation.h"
#include "geometry/picking.h"
#include "mesh/element_map.h"
#include "mesh/untangle.h"
#include "stray/error.h"

namespace stray {
namespace {

constexpr int mesh_adapt = 1, frontal = 6, delaunay = 1, hxt = 10;
constexpr std::array<Attempt, 5> attempts{{{1, 1, frontal, delaunay},
                                           {0.85, 1.037, frontal, hxt},
                                           {0.7, 0.971, mesh_adapt, delaunay},
                                           {0.5, 1.083, frontal, delaunay},
                                           {0.3, 1.019, mesh_adapt, hxt}}};

/// Gmsh can leave a hole or an overlap without a word.
void check_filled(const Topology& topology) {
  const Mesh& mesh = topology.mesh;
  int outer_faces = 0;
  for (int face = 0; face < topology.face_count(); ++face) {
    if (!topology.on_wall(face)) continue;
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

Mesh try_meshing(const Model& model, const DomainRule& domain, const Attempt& attempt) {
  const Workspace workspace = open_geometry(model);
  Mesh mesh = workspace.is_cad ? mesh_cad(model, workspace.unit, domain, attempt)
                               : GivenMesh(model).with_air(domain);
  check_terminals(model, mesh.terminals);
  mesh = untangled(std::move(mesh));
  check_filled(Topology(mesh));
  return mesh;
}

Survey survey_here(const Model& model, std::vector<std::string>& warnings) {
  const Workspace workspace = open_geometry(model);
  if (!workspace.is_cad)
    return model.bodies.empty() ? GivenMesh(model).survey() : GivenMesh(model).bodies(warnings);
  return model.bodies.empty() ? survey_cad(workspace.unit)
                              : build_bodies(model, workspace.unit, warnings);
}

[[noreturn]] void refuse(const Model& model, const std::string& failure) {
  throw InputError(
      fmt::format("{}: Gmsh could not mesh the geometry: {}.\nLook for bodies that touch in a "
                  "point or a line, for gaps and slivers far "
                  "smaller than the part, and for broken faces. Let bodies overlap a little, "
                  "remove needless detail, or set `mesh.size`.",
                  model.file.string(), failure));
}

}  // namespace

Mesh empty_mesh(const Ball& bodies, const Domain& domain) {
  Mesh mesh;
  mesh.origin = point_of(bodies.center);
  mesh.model_radius = bodies.radius;
  mesh.air_radius = domain.air_radius;
  mesh.outer_radius = domain.air_radius + domain.absorber_thickness;
  return mesh;
}

Mesh mesh_model(const Model& model, const DomainRule& domain) {
  const auto start = std::chrono::steady_clock::now();
  std::string first_failure = "it did not finish within `mesh.time_limit`";
  for (const Attempt& attempt : attempts) {
    const double left =
        model.mesh.time_limit -
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    if (left <= 0) break;
    try {
      // An attempt that hangs leaves time for the next.
      Mesh mesh;
      Archive::unpack(
          run_isolated([&] { return Archive::pack(try_meshing(model, domain, attempt)); },
                       left / 2),
          mesh);
      return mesh;
    } catch (const IsolatedFailure& failure) {
      if (&attempt == attempts.data()) first_failure = failure.what();
    }
  }
  refuse(model, first_failure);
}

Survey survey_model(const Model& model, std::vector<std::string>& warnings) {
  Survey survey;
  const auto work = [&] {
    survey = survey_here(model, warnings);
    return Archive::pack(survey, warnings);
  };
  try {
    Archive::unpack(run_isolated(work, model.mesh.time_limit), survey, warnings);
  } catch (const IsolatedFailure& failure) {
    refuse(model, failure.what());
  }
  return survey;
}

}  // namespace stray
