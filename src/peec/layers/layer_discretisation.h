#pragma once

#include "driver/discretisation.h"

namespace stray::peec {

/// Each step splits the triangles where their error is, or raises the level of the bars on them.
std::unique_ptr<Discretisation> as_layers(Problem& problem, bool may_decline, StageClock& clock);

}  // namespace stray::peec
