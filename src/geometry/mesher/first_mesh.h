#pragma once

#include "geometry/messages/messages.h"

namespace stray {

/// Opens the geometry, meshes it and its air, and checks the mesh.
Mesh first_mesh(const Problem& problem, const Attempt& attempt);

}  // namespace stray
