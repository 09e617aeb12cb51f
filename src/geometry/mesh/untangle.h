#pragma once

#include "geometry/mesh/topology.h"

namespace stray {

/// The mesh with no inverted element. Edges inside a region bend to make room for a curved
/// surface; only where that fails does the surface itself flatten.
Mesh untangled(Mesh mesh);

/// The least Jacobian determinant of an element, over that of its straight version.
double least_jacobian(const Topology& topology, int tet);

}  // namespace stray
