#pragma once

#include "fem/adapt/accuracy.h"

namespace stray {

/// A finer mesh for the targets that are not met. `effort` in (0, 1] scales how much is refined.
Mesh refine(const Topology& topology, const MeshedProblem& d,
            const std::vector<ErrorTarget>& targets, double effort);

}  // namespace stray
