#pragma once

#include "driver/stage_clock.h"
#include "geometry/mesh/mesh.h"
#include "problem/problem.h"

// The first steps of each engine that meshes solids.
namespace stray::fem {

/// Turns segments into bodies, and gives each piece of metal under a terminal one of its own.
void restate_as_solids(Problem& problem);

/// Refuses a model without metal.
Mesh first_mesh(const Problem& problem, Air air, StageClock& clock);

}  // namespace stray::fem
