#pragma once

#include "geometry/mesh/topology.h"

namespace stray {

/// Splits each edge whose entry in `cuts` is not zero, at that parameter. The result conforms, has
/// exactly the same curved geometry, and keeps the numbers of the old vertices.
Mesh split_edges(const Topology& topology, const std::vector<double>& cuts);

}  // namespace stray
