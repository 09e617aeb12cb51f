#pragma once

#include "peec/kernels/filament.h"

namespace stray::peec {

/// ∫∫ dl dl′ / r for two bricks in any position, which may touch or overlap: the potential of one
/// in closed form, at Gauss points of the other.
double oblique_coupling(const Filament& a, const Filament& b);

}  // namespace stray::peec
