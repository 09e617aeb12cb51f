#pragma once

#include "stray/fitting/fit_scattering.h"

namespace stray::fitting {

/// Throws InputError, with the cure, where the fit is no model of its data. A fit of an order that
/// was asked for is never refused.
void refuse_poor_fit(const ScatteringFit& fit, const ScatteringOptions& options);

}  // namespace stray::fitting
