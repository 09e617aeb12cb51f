#pragma once

#include "fem/mesh/sharp_edges.h"

namespace stray {

/// Makes the `cuts`, and those that bring the neighbours of each vertex of a sharp edge to its
/// entry of `radii`, where that is not zero. This leaves a layer of elements that are thin across
/// the edge and long along it. The old vertices keep their numbers.
Mesh cut_graded(const Topology& topology, const SharpEdges& sharp, const std::vector<double>& radii,
                std::vector<double> cuts);

}  // namespace stray
