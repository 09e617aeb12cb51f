#pragma once

#include "driver/estimate.h"
#include "peec/bars/pass.h"

// Each is relative, and for the worst combination of the branches' currents.
namespace stray::peec {

/// A level leaves about a quarter of the error of the one before, so a third of their difference.
/// The loss at sharp edges converges more slowly.
inline constexpr double left_of_change = 1.0 / 3, left_of_loss = 3.0 / 4;

/// What is left after `fine`, from how far it moved from `coarse`, the level below.
ErrorEstimate refinement_error(const BarPass& coarse, const BarPass& fine);

/// Of bars in place of solid corners and joints, and of the eddy currents and images
/// that they cannot carry.
ErrorEstimate idealisation_error(const BarPass& pass);

/// The error in L of the bars' corners and joints, from their `uncertain_length`. `currents` is
/// bars × branches, and `l_pec` is the branches' inductance.
double joint_inductance_error(const std::vector<Bar>& bars, const ComplexMatrix& currents,
                              const Matrix& l_pec);

/// The length whose loss is uncertain at a bar's faces, where current enters the skin in a way that
/// depends on what is joined there.
double face_length(const Bar& bar);

/// The conductors that the bars' charges belong to.
struct ChargedConductors {
  std::vector<int> of_node;  ///< −1 where it holds no charge
  std::vector<Ball> balls;
  Vector capacitances;  ///< of each to all others; 0 for one whose error does not count
  double share_on_bars = 1;
};

/// The error in C of the bars' corners, joints and crossings, and of the images that they lack.
double bar_charge_error(const std::vector<Bar>& bars, const ChargedConductors& conductors);

/// Of the given filaments, from each section's own skin effect. Neighbours add to it.
ErrorEstimate filament_error(const BarPass& pass);

/// Of the sweep and, where the engine chose them, of the sections' own solutions.
ErrorEstimate solver_error(const BarPass& pass);

}  // namespace stray::peec
