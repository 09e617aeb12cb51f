#pragma once

#include "driver/port_currents.h"
#include "driver/stage_clock.h"
#include "peec/structure/layered_structure.h"

namespace stray::peec {

/// The model's layered structure. Where a board's model names no `nets`, it also has that copper of
/// other nets which changes L, R or C. A rough solution without them tells which copper that is.
LayeredStructure structure_with_neighbours(const Problem& problem, StageClock& clock);

}  // namespace stray::peec
