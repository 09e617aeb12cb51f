#pragma once

#include "geometry/messages/messages.h"

namespace stray {

/// Opens the geometry, meshes it and its air, and checks the mesh.
Mesh first_mesh(const Model& model, const Attempt& attempt);

}  // namespace stray
