#pragma once

#include "parts/below_band.h"

// Coupled conductors, as FastHenry and its like give them: networks of resistors and inductors
// only.
namespace stray::fitting {

/// If such data have only a few frequencies, or one: the same network at many, from 0 Hz.
std::optional<Network> filled_in_conductors(const Network& scattering);

/// The continuation to DC, if the lowest samples of a dense sweep are such data.
std::optional<BelowBand> conductors_below_band(const Network& scattering);

/// From each port to the reference, for a network whose first sample is at 0 Hz.
std::vector<DcPath> paths_of_conductors(const Network& scattering);

}  // namespace stray::fitting
