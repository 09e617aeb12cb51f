#include "geometry/mesher.h"

#include <fmt/core.h>

#include <chrono>
#include <utility>

#include "geometry/messages/messages.h"
#include "platform/address_space.h"
#include "platform/child_process.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

// Gmsh's numbers for its algorithms. The scales are chosen: each attempt is finer than the last,
// and moves the outer sphere a little.
constexpr int mesh_adapt = 1, frontal = 6, delaunay = 1, hxt = 10;
constexpr std::array<Attempt, 5> attempts{{{1, 1, frontal, delaunay},
                                           {0.85, 1.037, frontal, hxt},
                                           {0.7, 0.971, mesh_adapt, delaunay},
                                           {0.5, 1.083, frontal, delaunay},
                                           {0.3, 1.019, mesh_adapt, hxt}}};

Answer ask_mesher(const Request& request, double seconds,
                  const std::function<void(const std::string&)>& progress = nullptr) {
  return answer_from(
      ask_child("stray-mesher", mesher_program(), bytes_of(request), seconds, progress));
}

[[noreturn]] void refuse(const Problem& problem, const std::string& failure) {
  throw InputError(fmt::format(
      "{}: Gmsh could not mesh the geometry: {}.\nLook for bodies that touch in a point or a line, "
      "for gaps and slivers far smaller than the model, and for broken faces. Let bodies overlap a "
      "little, remove unnecessary detail, or set `mesh.size`.{}",
      problem.file.string(), failure,
      address_space_limit() ? "\nThe cause may also be a lack of memory." + address_space_advice()
                            : ""));
}

}  // namespace

Mesh mesh_model(const Problem& problem, Air air,
                const std::function<void(const std::string&)>& progress) {
  const auto start = std::chrono::steady_clock::now();
  std::string first_failure = ChildTimedOut().what();
  for (bool is_first = true; Attempt attempt : attempts) {
    attempt.air = air;
    const double left =
        problem.mesh.time_limit -
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    if (left <= 0) break;
    try {
      // An attempt that hangs leaves time for the next.
      return ask_mesher({Request::Task::mesh, problem, attempt}, left / 2, progress).mesh;
    } catch (const ChildFailure& failure) {
      if (std::exchange(is_first, false)) first_failure = failure.what();
      if (progress) progress(fmt::format("meshing failed, as {}", failure.what()));
    }
  }
  refuse(problem, first_failure);
}

Survey survey_model(const Problem& problem, std::vector<std::string>& warnings) {
  try {
    Answer answer = ask_mesher({Request::Task::survey, problem}, problem.mesh.time_limit);
    warnings.insert(warnings.end(), answer.warnings.begin(), answer.warnings.end());
    return std::move(answer.survey);
  } catch (const ChildFailure& failure) {
    refuse(problem, failure.what());
  }
}

Survey survey_with_contacts(const Problem& problem, std::vector<Contact>& contacts,
                            std::vector<std::string>& warnings) {
  bool is_surveyed = false;
  try {
    Answer answer = ask_mesher({Request::Task::contacts, problem}, problem.mesh.time_limit,
                               [&](const std::string&) { is_surveyed = true; });
    warnings.insert(warnings.end(), answer.warnings.begin(), answer.warnings.end());
    contacts = std::move(answer.contacts);
    return std::move(answer.survey);
  } catch (const ChildFailure& failure) {
    if (!is_surveyed) refuse(problem, failure.what());
    warnings.push_back(
        fmt::format("{}: the CAD kernel cannot tell which solids touch: {}. They are shown as "
                    "separate. Look for surfaces that only graze each other.",
                    problem.file.string(), failure.what()));
    return survey_model(problem, warnings);
  }
}

Survey project_on_faces(const Problem& problem, std::vector<FacePlace>& places) {
  Answer answer = ask_mesher({Request::Task::survey, problem, {}, places}, problem.mesh.time_limit);
  places = std::move(answer.places);
  return std::move(answer.survey);
}

std::vector<std::filesystem::path> geometry_files(const Problem& problem) {
  if (!problem.geometry) return {};
  const std::string ending = ending_of(*problem.geometry);
  if (ending != ".geo" && ending != ".msh") return {*problem.geometry};
  try {
    return ask_mesher({Request::Task::files, problem}, problem.mesh.time_limit).files;
  } catch (const ChildFailure& failure) {
    refuse(problem, failure.what());
  }
}

}  // namespace stray
