#pragma once

#include "impedance_problem.h"
#include "residue_fit.h"

// The coefficients of an impedance for given poles. Each keeps the resistance at DC exactly.
namespace stray::fitting {

/// The least error, passive or not.
ResidueFit free_fit(const ImpedanceProblem& problem, const Poles& poles);

/// Foster's form, a sum of terms that are each passive. The structure must not be general.
Expansion foster_model(const ImpedanceProblem& problem, const Poles& poles);

/// A fit that is passive or nearly so above the band, where there are no data to make it so.
///
/// A sharp resonance there can hardly be corrected afterwards. It therefore becomes a parallel
/// R-L-C tank with a positive semidefinite matrix, and a well damped pair takes what is left. The
/// tanks and the term in s are not part of the result's freedom.
Expansion tamed_model(const ImpedanceProblem& problem, const Poles& poles);

}  // namespace stray::fitting
