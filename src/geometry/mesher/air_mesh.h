#pragma once

#include <optional>

#include "geometry/mesh/mesh.h"

namespace stray {

/// Adds tetrahedra for the air about and inside a mesh of bodies, and for its PML if it has
/// one.
Mesh fill_with_air(Mesh bodies, std::optional<double> largest_element);

}  // namespace stray
