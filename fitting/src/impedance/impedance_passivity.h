#pragma once

#include "core/passivity.h"
#include "impedance/impedance_problem.h"

namespace stray::fitting {

/// A model with `poles` whose real part is positive semidefinite from DC to infinity, as is its
/// term in s, and whose error is near the least that this allows. Where there are too many ports,
/// or none is found, it is not `passive`.
Enforcement passive_impedance(const ImpedanceProblem& problem, const Poles& poles);

}  // namespace stray::fitting
