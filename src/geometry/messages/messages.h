#pragma once

#include <string>
#include <vector>

#include "geometry/mesh/mesh.h"
#include "geometry/survey/survey.h"
#include "problem/problem.h"

// What passes between the engine and the mesher program, which are always of one build.
namespace stray {

/// One way to mesh. Where it fails, another often works.
struct Attempt {
  double size_scale, radius_scale;
  int surface_algorithm, volume_algorithm;  ///< as Gmsh numbers them
  Air air = Air::meshed;
};

struct Request {
  /// `contacts` includes the survey.
  enum class Task { mesh, survey, contacts, files };

  Task task;
  Problem problem;                ///< the mesher gets only the fields that it needs
  Attempt attempt;                ///< for a mesh
  std::vector<FacePlace> places;  ///< for a survey to project on their faces
};

/// Only what the task asks for is filled in.
struct Answer {
  Mesh mesh;
  Survey survey;
  std::vector<std::string> warnings;  ///< of the survey
  std::vector<Contact> contacts;
  std::vector<FacePlace> places;
  std::vector<std::filesystem::path> files;  ///< that were read for the geometry
};

std::string bytes_of(const Request& request);
std::string bytes_of(const Answer& answer);
Request request_from(const std::string& bytes);
Answer answer_from(const std::string& bytes);

}  // namespace stray
