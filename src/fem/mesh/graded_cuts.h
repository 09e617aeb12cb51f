#pragma once

#include "fem/mesh/sharp_edges.h"

namespace stray {

/// Geometric grading toward sharp edges. Makes the `cuts`, and further cuts that bring the
/// neighbours of each vertex on a sharp edge to its entry of `radii`, if that is not zero. This
/// leaves a layer of elements that are thin across the edge and long along it. The old vertices
/// keep their numbers.
Mesh cut_graded(const Topology& topology, const SharpEdges& sharp, const std::vector<double>& radii,
                std::vector<double> cuts);

}  // namespace stray
