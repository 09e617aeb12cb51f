#pragma once

#include "scattering/scattering_problem.h"

namespace stray::fitting {

/// Poles, with a fit that is bounded but perhaps not passive.
struct PoleSet {
  const Poles& poles() const { return fit.best.poles; }

  ResidueFit fit;
  double error;
  bool hit_order_limit = false;             ///< `automatic_poles` would have gone on
  std::vector<OrderError> errors_by_order;  ///< on the way here
};

/// The best of `poles` and of up to `steps` relocations of them. `error` is what to expect, and
/// `lead` what to follow where there are no data.
PoleSet relocated(const ScatteringProblem& problem, Poles poles, double error, int steps,
                  const Expansion* lead = nullptr);

/// The fewest poles that meet the problem's aim, or else those that reach the data's noise.
PoleSet automatic_poles(const ScatteringProblem& problem);

/// Moves the poles of `start` to the nearest minimum of the error. See `relocated` for the
/// arguments.
PoleSet optimised(const ScatteringProblem& problem, const PoleSet& start, double error,
                  const Expansion* lead = nullptr);

PoleSet poles_of_order(const ScatteringProblem& problem, int order);

}  // namespace stray::fitting
