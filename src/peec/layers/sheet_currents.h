#pragma once

#include "peec/bars/point_currents.h"
#include "peec/layers/layer_pass.h"

namespace stray::peec {

enum class WithBars { no, yes };

/// The currents x (unknowns × cases) as one point for each cell with its walls, each barrel, and
/// each filament of a bar.
PointCurrents point_currents_of(const LayerPass& pass, const Block& x, WithBars with_bars);

}  // namespace stray::peec
