#pragma once

#include "core/algebra.h"
#include "stray/fitting/fit_scattering.h"

namespace stray::fitting {

/// The behaviour of a network below its first sample. A rational fit is unconstrained there, so
/// noise or an extra pole would decide what a filter leaks at 50 Hz, and whether it conducts at
/// all.
struct BelowBand {
  /// Whether each mode of `model` has about the samples' impedance.
  bool is_followed_by(const RationalModel& model) const;

  Network samples;         ///< from 0 Hz, for the data's references
  double uncertainty = 0;  ///< in S, at the first of the data; it falls with the frequency
  std::vector<DcPath> paths;
};

/// From the lumped network that fits the lowest samples, if one does. `r_dc` overrides the
/// resistance of each path.
std::optional<BelowBand> below_band(const Network& scattering, std::optional<double> r_dc);

}  // namespace stray::fitting
