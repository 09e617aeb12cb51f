#pragma once

#include "stray/fitting/fit_scattering.h"

// Each completes a fit that has its data and their quality, or returns false where the data are not
// of its kind.
namespace stray::fitting {

/// A part with pads or a fixture is fitted as a network that behaves at DC as the part does.
bool fit_as_part(const ScatteringOptions& options, ScatteringFit& fit);

bool fit_as_windings(const ScatteringOptions& options, ScatteringFit& fit);

}  // namespace stray::fitting
