#pragma once

#include "geometry/survey/survey.h"

// Resolves what a model file says of solids and faces, or refuses it with advice.
namespace stray {

/// Sets the body of each solid of the geometry file. Those that no body takes are named in
/// `warnings` and removed.
void assign_bodies(const Problem& problem, Survey& imported, std::vector<std::string>& warnings);

/// What lies in a ball of some faces.
struct Patch {
  std::vector<int> ids;
  Ball ball;
  Eigen::Vector3d normal;  ///< at its centre
};

struct PickedFaces {
  std::vector<int> ids;
  std::vector<Patch> patches;  ///< where there are any, only they count
};

PickedFaces pick_faces(const Problem& problem, const Terminal& terminal, const Survey& bodies);

/// Refuses a terminal without triangles, and two with the same ones.
void check_terminals(const Problem& problem,
                     const std::vector<std::vector<std::array<int, 3>>>& triangles);

}  // namespace stray
