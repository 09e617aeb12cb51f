#pragma once

#include "geometry/survey/survey.h"

// Resolves what a model file says of solids and faces, or refuses it with advice.
namespace stray {

/// Sets the body of each solid of the geometry file. Those that no body takes are named in
/// `warnings` and removed.
void assign_bodies(const Model& model, Survey& imported, std::vector<std::string>& warnings);

struct PickedFaces {
  std::vector<int> ids;
  std::optional<Ball> patch;  ///< where set, only what lies in this ball counts
  Eigen::Vector3d normal;     ///< at the patch's centre
};

PickedFaces pick_faces(const Model& model, const Terminal& terminal, const Survey& bodies);

/// Refuses a terminal without triangles, and two with the same ones.
void check_terminals(const Model& model,
                     const std::vector<std::vector<std::array<int, 3>>>& triangles);

}  // namespace stray
