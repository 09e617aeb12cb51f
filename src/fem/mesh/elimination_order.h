#pragma once

#include "geometry/mesh/topology.h"

namespace stray {

/// The entities in an order that keeps the factor of any matrix on the mesh small: nested
/// dissection of the tetrahedra. An entity is eliminated as soon as the subdomains that share it
/// have been joined. The interior of an element therefore goes first, which is static condensation.
std::vector<int> elimination_order(const Topology& topology);

}  // namespace stray
