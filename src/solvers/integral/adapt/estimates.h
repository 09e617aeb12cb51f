#pragma once

#include "solvers/integral/adapt/pass.h"

// Each is relative, and for the worst combination of the branches' currents.
namespace stray::integral {

/// What is left after `fine`, from how far it moved from `coarse`, the level below.
ErrorEstimate refinement_error(const Pass& coarse, const Pass& fine);

/// Of bars in place of solid corners, joints and crossings.
ErrorEstimate idealisation_error(const Pass& pass);

/// Of the given filaments, from each section's own skin effect. Neighbours add to it.
ErrorEstimate filament_error(const Pass& pass);

/// Of the sweep and, where the engine chose them, of the sections' own solutions.
ErrorEstimate solver_error(const Pass& pass);

/// Whether it is within `accuracy`, of which R gets five times.
bool is_within(const ErrorEstimate& estimate, double accuracy);

/// "0.5 % in L and 2 % in R".
std::string in_percent(const ErrorEstimate& estimate);

}  // namespace stray::integral
