#pragma once

#include "stray/fitting/fit_scattering.h"

namespace stray::fitting {

/// Throws InputError, with the cure, if the fit does not represent its data. A fit of an order that
/// the user gave is never refused.
void refuse_poor_fit(const ScatteringFit& fit, const ScatteringOptions& options);

}  // namespace stray::fitting
