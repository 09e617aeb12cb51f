#pragma once

#include "driver/wiring.h"
#include "peec/layers/layer_pass.h"

namespace stray::peec {

/// Adds the resistances and the currents for the model's DC studies. Without the magnetic field a
/// mesh is cheap to solve, so `islands`, which are those of `solved`, are split further for them.
void add_dc_studies(const LayerPass& solved, const StructureBars& bars,
                    std::vector<Triangulation>& islands, const Wiring& wiring, Solution& solution);

}  // namespace stray::peec
