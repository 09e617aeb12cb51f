#pragma once

#include "driver/wiring.h"
#include "peec/layers/layer_pass.h"

namespace stray::peec {

/// The current in each layer and on each panel, and the shares of L and R, for currents in the
/// branches.
Fields layer_fields(const LayerPass& pass, double frequency, const ComplexMatrix& branch_currents,
                    bool in_volume);

/// Adds the currents of the model's DC studies, and the maps of its near-field studies.
void add_study_fields(const LayerPass& pass, const Wiring& wiring, Solution& solution);

}  // namespace stray::peec
