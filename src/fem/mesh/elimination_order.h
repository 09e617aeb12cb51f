#pragma once

#include "geometry/mesh/topology.h"

namespace stray {

/// The entities in an order that keeps the factor of any matrix on the mesh small. The tetrahedra
/// are dissected, and an entity goes as soon as the parts that share it have been joined. What lies
/// inside one element thus goes first, which is static condensation.
std::vector<int> elimination_order(const Topology& topology);

}  // namespace stray
