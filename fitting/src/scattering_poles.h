#pragma once

#include "scattering_problem.h"

namespace stray::fitting {

/// Poles, with the error of their best fit, passive or not.
struct PoleSet {
  Poles poles;
  double error;
};

/// The best of `poles` and of up to `steps` relocations of them.
PoleSet settle(const ScatteringProblem& problem, Poles poles, int steps, const Guide& guide = {});

/// The fewest poles that meet the problem's aim, or else those that reach the data's noise.
PoleSet automatic_poles(const ScatteringProblem& problem);

PoleSet poles_of_order(const ScatteringProblem& problem, int order);

}  // namespace stray::fitting
