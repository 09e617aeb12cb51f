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

Survey survey_here(const Model& model, std::vector<std::string>& warnings) {
  Workspace workspace = open_geometry(model, warnings);
  if (!workspace.is_cad)
    return model.bodies.empty() ? GivenMesh(model).survey() : GivenMesh(model).bodies(warnings);
  Survey survey = model.bodies.empty() ? survey_file(model, workspace)
                                       : build_bodies(model, workspace, warnings);
  for (const std::string& solid : workspace.open_solids) {
    if (!model.intended.open_solids) warnings.push_back(open_solid_text(model, solid));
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
      answer.mesh = first_mesh(request.model, request.attempt);
      break;
    case Request::Task::survey:
      answer.survey = survey_here(request.model, answer.warnings);
      answer.places = projected(request.places, request.model.unit);
      break;
    case Request::Task::contacts:
      answer.contacts = contacts_here(request.model, request.survey);
      break;
    case Request::Task::files:
      answer.files = open_geometry(request.model, answer.warnings).files;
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
