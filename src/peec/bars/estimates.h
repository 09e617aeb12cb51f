#pragma once

#include "driver/estimate.h"
#include "peec/bars/pass.h"
#include "problem/constants.h"

// Each is relative, and for the worst combination of the branches' currents.
namespace stray::peec {

/// A level leaves about a quarter of the error of the one before, so a third of their difference.
/// The loss at sharp edges converges more slowly.
inline constexpr double left_of_change = 1.0 / 3, left_of_loss = 3.0 / 4;

/// How current enters the skin at a face depends on what is joined there. In thicknesses, for R;
/// half of what an equipotential end would change.
inline constexpr double end_length = 0.2;

/// The inductance that a metre of `uncertain_length` stands for. Fitted, not derived: the bends
/// and tees of tests/validation/engines.py against the finite elements.
inline constexpr double uncertain_inductance = 1.5 * mu0 / (2 * pi);

/// The largest |xᵀ part x| / xᵀ whole x.
double largest_share(const Matrix& part, const Matrix& whole);

/// What is left after `fine`, from how far it moved from `coarse`, the level below.
ErrorEstimate refinement_error(const BarPass& coarse, const BarPass& fine);

/// Of bars in place of solid corners, joints and crossings, and of the eddy currents and images
/// that they cannot carry.
ErrorEstimate idealisation_error(const BarPass& pass);

/// Of the given filaments, from each section's own skin effect. Neighbours add to it.
ErrorEstimate filament_error(const BarPass& pass);

/// Of the sweep and, where the engine chose them, of the sections' own solutions.
ErrorEstimate solver_error(const BarPass& pass);

}  // namespace stray::peec
