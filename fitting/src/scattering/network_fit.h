#pragma once

#include "parts/below_band.h"

namespace stray::fitting {

/// Sets the model, and its errors against the data.
void set_model(RationalModel model, ScatteringFit& fit);

/// Fits all entries of S to `samples`, which are the fit's data, perhaps with some added. With
/// `below`, the model follows that down to DC instead, unless this costs accuracy in the band.
void fit_as_network(const Network& samples, const ScatteringOptions& options, ScatteringFit& fit,
                    const BelowBand* below = nullptr);

}  // namespace stray::fitting
