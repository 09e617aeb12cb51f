// The mesher: the only program that loads Gmsh and OpenCASCADE. It answers one request.
#include <omp.h>

#include "geometry/mesher/cad_bodies.h"
#include "geometry/mesher/contacts.h"
#include "geometry/mesher/first_mesh.h"
#include "geometry/mesher/given_mesh.h"
#include "platform/blas_buffers.h"
#include "platform/child_process.h"

namespace stray {
namespace {

Survey survey_here(const Problem& problem, std::vector<std::string>& warnings) {
  Workspace workspace = open_geometry(problem, warnings);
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

/// On the faces that the survey has left open. A script is in the model's unit.
std::vector<FacePlace> projected(std::vector<FacePlace> places, double unit) {
  for (auto& [face, place] : places) {
    std::vector<double> nearest, parameters;
    gmsh::model::getClosestPoint(2, face, {place[0] / unit, place[1] / unit, place[2] / unit},
                                 nearest, parameters);
    place = {nearest.at(0) * unit, nearest.at(1) * unit, nearest.at(2) * unit};
  }
  return places;
}

Answer answer_to(const Request& request) {
  Answer answer;
  switch (request.task) {
    case Request::Task::mesh:
      answer.mesh = first_mesh(request.problem, request.attempt);
      break;
    case Request::Task::survey:
      answer.survey = survey_here(request.problem, answer.warnings);
      answer.places = projected(request.places, request.problem.unit);
      break;
    case Request::Task::contacts:
      answer.contacts = contacts_here(request.problem, request.survey);
      break;
    case Request::Task::files:
      answer.files = open_geometry(request.problem, answer.warnings).files;
      break;
  }
  return answer;
}

std::string answer_bytes(const std::string& request) {
  const BlasBuffers buffers;
  try {
    return bytes_of(answer_to(request_from(request)));
  } catch (const std::string& message) {
    // As Gmsh 4.8 throws its errors.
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
