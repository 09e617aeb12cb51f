#pragma once

#include "geometry/mesher/kernel.h"
#include "geometry/messages/messages.h"

namespace stray {

/// Builds the bodies in the open CAD kernel, cuts them and the air to conform, and meshes all.
Mesh mesh_cad(const Problem& problem, Workspace& workspace, const Attempt& attempt);

}  // namespace stray
