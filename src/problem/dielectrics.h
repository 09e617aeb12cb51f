#pragma once

#include "problem/material.h"

namespace stray {

/// The frequencies at which a dielectric's figures may be given, in hertz.
inline constexpr double lowest_measured_at = 50, highest_measured_at = 1e11;

/// The same dielectric, described by its permittivity and loss tangent at another frequency.
Material referred_to(Material material, double frequency);

}  // namespace stray
