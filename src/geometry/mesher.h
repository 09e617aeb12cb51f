#pragma once

#include <functional>

#include "geometry/mesh/mesh.h"
#include "geometry/survey/survey.h"
#include "problem/problem.h"

// Each of these runs the mesher program, within the model's `mesh.time_limit`.
namespace stray {

/// A coarse mesh with valid curved elements, for refinement to start from. `progress` is told of
/// the mesher's stages.
Mesh mesh_model(const Problem& problem,
                const std::function<void(const std::string&)>& progress = nullptr);

/// The solids of the model's bodies or, where it has no bodies, those of its geometry file.
Survey survey_model(const Problem& problem, std::vector<std::string>& warnings);

/// The survey of a model with a script, and each place moved to the nearest point of its face.
/// Throws ChildFailure where the CAD kernel gives up.
Survey project_on_faces(const Problem& problem, std::vector<FacePlace>& places);

/// The model's geometry file, and all that its script includes, merges or imports. Only a script
/// has to be run for that.
std::vector<std::filesystem::path> geometry_files(const Problem& problem);

/// As meshing will find them. Throws ChildFailure where the CAD kernel gives up.
std::vector<Contact> find_contacts(const Problem& problem, const Survey& survey);

}  // namespace stray
