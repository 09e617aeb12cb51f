#pragma once

#include "solvers/fem/adapt/accuracy.h"

namespace stray {

/// A finer mesh for the goals that are not met. `effort` in (0, 1] scales how much is refined.
Mesh refine(const Topology& topology, const Discretisation& d, const std::vector<Goal>& goals,
            double effort);

}  // namespace stray
