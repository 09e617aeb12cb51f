#pragma once

#include "core/residue_fit.h"
#include "impedance/impedance_problem.h"

// The coefficients of an impedance for given poles. Each keeps the resistance at DC exactly.
namespace stray::fitting {

/// Fits the next entry of `fit`, along `directions`. The function number `constant` takes the
/// entry's resistance at DC, if it has one.
void fit_next_entry(const ImpedanceProblem& problem, const Eigen::MatrixXd& functions,
                    Eigen::Index constant, const Eigen::MatrixXd& directions, double ridge,
                    ResidueFit& fit);

/// The least error, passive or not.
ResidueFit free_fit(const ImpedanceProblem& problem, const Poles& poles);

/// Foster's form, a sum of terms that are each passive. The structure must not be general.
Expansion foster_model(const ImpedanceProblem& problem, const Poles& poles);

}  // namespace stray::fitting
