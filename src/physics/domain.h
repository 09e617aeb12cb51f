#pragma once

#include "geometry/mesh_model.h"

namespace stray {

/// The air that a model's boundary and physics need about bodies of the given radius.
Domain domain_for(const Model& model, double model_radius);

}  // namespace stray
