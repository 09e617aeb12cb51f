#pragma once

#include <functional>
#include <string_view>

#include "geometry/mesh/mesh.h"
#include "geometry/survey/survey.h"
#include "problem/problem.h"

// Each of these runs the mesher program, within the model's `mesh.time_limit`.
namespace stray {

/// A coarse mesh with valid curved elements, for refinement to start from. `progress` is told of
/// the mesher's stages.
Mesh mesh_model(const Problem& problem, Air air = Air::meshed,
                const std::function<void(const std::string&)>& progress = nullptr);

/// The solids of the model's bodies or, where it has no bodies, those of its geometry file.
Survey survey_model(const Problem& problem, std::vector<std::string>& warnings);

/// The same, with the contacts that meshing will find. If the CAD kernel fails on those, there are
/// none, and a warning says so.
Survey survey_with_contacts(const Problem& problem, std::vector<Contact>& contacts,
                            std::vector<std::string>& warnings);

/// The survey of a model with a script, and each place moved to the nearest point of its face.
/// Throws ChildFailure where the CAD kernel gives up.
Survey project_on_faces(const Problem& problem, std::vector<FacePlace>& places);

/// The model's geometry file, and all that its script includes, merges or imports. Only a script
/// has to be run for that.
std::vector<std::filesystem::path> geometry_files(const Problem& problem);

/// The mesher's executable file. The library carries it, so that a program that links the library
/// has no second file to ship or find, and never meets the mesher of another release.
std::string_view mesher_program();

}  // namespace stray
