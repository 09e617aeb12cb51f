// The mesher: the only program that loads Gmsh and OpenCASCADE. It answers one request.
#include <omp.h>

#include "geometry/mesher/cad_bodies.h"
#include "geometry/mesher/given_mesh.h"
#include "geometry/mesher/meshing.h"
#include "platform/blas_buffers.h"
#include "platform/child_process.h"

namespace stray {
namespace {

Survey survey_of_workspace(const Problem& problem, Workspace& workspace,
                           std::vector<std::string>& warnings) {
  if (!workspace.is_cad)
    return problem.bodies.empty() ? GivenMesh(problem).survey()
                                  : GivenMesh(problem).bodies(warnings);
  Survey survey = problem.bodies.empty() ? survey_file(problem, workspace)
                                         : build_bodies(problem, workspace, warnings);
  for (const std::string& solid : workspace.open_solids) {
    if (!problem.intended.open_solids) warnings.push_back(open_solid_text(problem, solid));
  }
  return survey;
}

Answer answer_to(const Request& request) {
  const Problem& problem = request.problem;
  if (request.task == Request::Task::mesh) return {first_mesh(problem, request.attempt)};
  Answer answer;
  Workspace workspace = open_geometry(problem, answer.warnings);
  answer.files = workspace.files;
  if (request.task == Request::Task::files) return answer;
  answer.survey = survey_of_workspace(problem, workspace, answer.warnings);
  const double unit = workspace.unit;
  for (const auto& [face, place] : request.places)
    answer.places.push_back({face, point_of(unit * closest_point(face, vector_of(place) / unit))});
  if (request.task == Request::Task::contacts && answer.survey.solids.size() > 1) {
    tell_parent("finding the contacts");
    answer.contacts =
        workspace.is_cad ? cad_contacts(answer.survey, unit) : mesh_contacts(answer.survey);
  }
  return answer;
}

std::string answer_bytes(const std::string& request) {
  const BlasBuffers buffers;
  try {
    return bytes_of(answer_to(request_from(request)));
  } catch (const std::string& message) {
    // Gmsh 4.8 throws its errors as strings.
    throw std::runtime_error(message);
  }
}

[[gnu::used, gnu::section(".preinit_array")]] constexpr auto before_libraries =
    require_room_to_start;

}  // namespace
}  // namespace stray

int main() {
  omp_set_num_threads(1);
  stray::answer_parent(stray::answer_bytes);
}
