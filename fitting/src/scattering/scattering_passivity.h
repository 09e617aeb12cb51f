#pragma once

#include "scattering/scattering_poles.h"

namespace stray::fitting {

/// The largest singular value from DC to infinity, as samples round the poles show it.
double peak_gain(const Expansion& model);

bool is_passive(const Expansion& model);

/// A passive model with the least error that was found. The poles may move, and unless
/// `keep_order` is set, a few may be added outside the band.
Expansion passive_scattering(const ScatteringProblem& problem, const PoleSet& start,
                             bool keep_order);

}  // namespace stray::fitting
