#pragma once

#include <optional>

#include "stray/fitting/network.h"

namespace stray::fitting {

/// FastHenry and its like give coupled conductors at a few frequencies, or at one. Where only
/// resistors and inductors make up such data, this is their network at many frequencies, from 0 Hz.
std::optional<Network> filled_in_conductors(const Network& scattering);

}  // namespace stray::fitting
