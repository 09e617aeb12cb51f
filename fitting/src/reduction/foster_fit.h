#pragma once

#include "reduction/tolerances.h"
#include "stray/detail/reduced_circuit.h"

namespace stray::fitting {

/// Chosen. A term or a mode is left out if that causes less than this share of the tolerated error.
inline constexpr double negligible_share = 0.45;

/// The passive matrix with the fewest poles and entries that follows the `samples` at the ascending
/// `omega`. It keeps `at_dc` exactly.
FosterMatrix fit_foster(const VectorXd& omega, const std::vector<MatrixXcd>& samples,
                        MatrixXd at_dc, const Weights& weights);

}  // namespace stray::fitting
