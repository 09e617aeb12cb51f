#pragma once

#include <functional>

#include "scattering/scattering_problem.h"

namespace stray::fitting {

/// Sets the model, and its errors against the data.
void set_model(RationalModel model, ScatteringFit& fit);

/// Fits all entries of S, whatever the network is.
void fit_as_network(const ScatteringProblem& problem, const ScatteringOptions& options,
                    ScatteringFit& fit);

/// The same, where the model follows `below` down to DC. Where that costs accuracy in the band, or
/// is not needed, the result is that of `fit_plainly`.
void fit_down_to_dc(const BelowBand& below, const ScatteringOptions& options,
                    const std::function<void(ScatteringFit&)>& fit_plainly, ScatteringFit& fit);

}  // namespace stray::fitting
