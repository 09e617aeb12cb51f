#pragma once

#include "solvers/integral/kernels/filament.h"

namespace stray::integral {

/// ∫∫ dl dl′ / r for two bricks in any position, which may touch or overlap: the potential of one
/// in closed form, at Gauss points of the other.
double oblique_coupling(const Filament& a, const Filament& b);

}  // namespace stray::integral
