#pragma once

#include "driver/discretisation.h"

namespace stray::peec {

/// Each step raises the level of the sections' basis functions, and of the panels for the charge.
std::unique_ptr<Discretisation> as_bars(Problem& problem, bool may_decline, StageClock& clock);

}  // namespace stray::peec
