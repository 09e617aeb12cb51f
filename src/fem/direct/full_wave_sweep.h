#pragma once

#include "fem/reduction/quasistatic.h"

namespace stray {

/// Fills in the solution's requested samples, and its dense ones at `dense`, from as few full-wave
/// solves as a rational fit needs.
void sweep_full_wave(const Quasistatic& q, const std::vector<double>& dense,
                     const StageClock& clock, Solution& solution);

}  // namespace stray
