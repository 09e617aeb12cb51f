#pragma once

#include "core/passivity.h"
#include "scattering/scattering_problem.h"

namespace stray::fitting {

/// `scattering` with each singular value above `most` lowered to that.
MatrixXcd clipped(const MatrixXcd& scattering, double most);

/// The scattering matrix with the poles of `fit` and nearly the least error whose gain is nowhere
/// above one. It is marked as passive only if it also keeps the value at DC.
///
/// It is found by the alternating direction method of multipliers: copies of the model at a grid of
/// frequencies are clipped, and the model is fitted to the data and to them. A step costs one small
/// decomposition for each frequency, so it serves many ports, where cutting planes would not.
Enforcement limit_gain(const ScatteringProblem& problem, const ResidueFit& fit);

}  // namespace stray::fitting
