#pragma once

#include "core/residue_fit.h"
#include "impedance/impedance_problem.h"

// The coefficients of an impedance for given poles. Each keeps the resistance at DC exactly.
namespace stray::fitting {

/// The coefficients of s / (s − p) or s / ((s − p)(s − p̄)), one column for each pole, and then
/// those of s. Each of these functions is passive, and zero at DC.
MatrixXd passive_functions(const Poles& poles);

/// The least-squares fit, which may not be passive.
ResidueFit free_fit(const ImpedanceProblem& problem, const Poles& poles);

/// Foster's form: a sum of passive functions, each with a positive semidefinite matrix, at any
/// number of ports. A general structure gets R-L and R-C sections on a grid of real poles, and a
/// tank for each resonance of `poles`. It then needs more poles than a model that is passive only
/// as a whole, and follows R less closely.
Expansion foster_model(const ImpedanceProblem& problem, const Poles& poles);

}  // namespace stray::fitting
