#pragma once

#include "fem/adapt/accuracy.h"
#include "fem/mesh/sharp_edges.h"

namespace stray {

/// A finer mesh for the targets that are not met. `effort` in (0, 1] scales how much is refined.
Mesh refine(const Topology& topology, const SharpEdges& sharp,
            const std::vector<ErrorTarget>& targets, double effort);

}  // namespace stray
