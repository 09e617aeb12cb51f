#pragma once

#include "impedance/impedance_problem.h"

namespace stray::fitting {

/// Coefficients, one column for each pole: s / (s − p), or s / (s − p)(s − p̄). Each is passive and
/// zero at DC.
Eigen::MatrixXd passive_functions(const Poles& poles);

/// A model that is passive term by term, at any number of ports: R-L and R-C sections on a grid of
/// real poles, and a tank for each resonance of `poles`, each with a positive semidefinite matrix.
/// It needs more poles than a model that is passive only as a whole, and follows R less closely.
Expansion passive_sum(const ImpedanceProblem& problem, const Poles& poles);

}  // namespace stray::fitting
