#pragma once

#include <optional>

#include "geometry/mesh/mesh.h"
#include "geometry/survey/survey.h"

namespace stray {

/// The air about a model, in metres.
struct Domain {
  double air_radius;
  double pml_thickness = 0;
  std::optional<double> largest_element;
};

/// The air that a model's boundary and physics need about bodies of the given radius.
Domain domain_for(const Problem& problem, double model_radius);

/// A mesh with only its origin and radii.
Mesh empty_mesh(const Ball& bodies, const Domain& domain);

}  // namespace stray
