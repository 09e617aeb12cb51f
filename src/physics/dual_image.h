#pragma once

#include "physics/solution.h"

namespace stray {

/// Turns the solution inside an electric wall into the mean of it and that inside a magnetic wall.
/// Current to `ref`, which the magnetic wall does not have, keeps its electric impedance.
void average_with_image(const Solution& magnetic, Solution& electric);

}  // namespace stray
