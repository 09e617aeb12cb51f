#pragma once

#include "driver/solution.h"

namespace stray {

/// Turns the solution inside an electric boundary into the mean of it and that inside a magnetic
/// boundary. Current to `ref`, which the magnetic boundary does not have, keeps its electric
/// impedance.
void average_with_image(const Solution& magnetic, Solution& electric);

}  // namespace stray
