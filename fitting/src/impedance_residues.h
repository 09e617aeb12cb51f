#pragma once

#include "impedance_problem.h"
#include "residue_fit.h"

// The coefficients of an impedance for given poles. Each keeps the resistance at DC exactly.
namespace stray::fitting {

/// The least error, passive or not.
ResidueFit free_fit(const ImpedanceProblem& problem, const Poles& poles);

/// Foster's form, a sum of terms that are each passive. The structure must not be general.
Expansion foster_model(const ImpedanceProblem& problem, const Poles& poles);

}  // namespace stray::fitting
