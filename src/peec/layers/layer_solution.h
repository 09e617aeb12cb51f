#pragma once

#include "driver/discretisation.h"
#include "peec/layers/layer_pass.h"

namespace stray::peec {

/// Solves the rest of the band, and gives all but the estimate. The pass has its currents solved.
Solution solution_of(LayerPass& pass, const StructureBars& bars, const Goals& goals,
                     StageClock& clock);

}  // namespace stray::peec
