#pragma once

#include "driver/wiring.h"
#include "peec/layers/layer_pass.h"

namespace stray::peec {

/// The current in each layer and on each panel, and the shares of L and R, for currents in the
/// branches.
Fields layer_fields(const LayerPass& pass, double frequency, const ComplexMatrix& branch_currents,
                    bool in_volume);

/// The same for one column of unknowns at DC, with the current in each via.
DcFields dc_fields(const LayerPass& pass, const Block& currents);

/// Adds the maps of the model's near-field studies.
void add_field_maps(const LayerPass& pass, const Wiring& wiring, Solution& solution);

}  // namespace stray::peec
