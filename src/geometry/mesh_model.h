#pragma once

#include <functional>
#include <optional>

#include "geometry/survey.h"
#include "mesh/mesh.h"
#include "model/model.h"

namespace stray {

/// The air about a model, in metres.
struct Domain {
  double air_radius;
  double absorber_thickness = 0;
  std::optional<double> largest_element;
};

/// Chooses the air from the radius of the smallest ball about the origin that holds the bodies.
using DomainRule = std::function<Domain(double model_radius)>;

/// A coarse mesh with valid curved elements, for refinement to start from.
Mesh mesh_model(const Model& model, const DomainRule& domain);

/// The solids of the model's bodies or, where it has no bodies, those of its geometry file.
Survey survey_model(const Model& model, std::vector<std::string>& warnings);

/// A mesh with only its origin and radii.
Mesh empty_mesh(const Ball& bodies, const Domain& domain);

}  // namespace stray
