#pragma once

#include "peec/layers/layer_pass.h"

namespace stray::peec {

/// The current in each layer and on each panel, and the shares of L and R, for currents in the
/// branches.
Fields layer_fields(const LayerPass& pass, double frequency, const ComplexMatrix& branch_currents,
                    bool in_volume);

}  // namespace stray::peec
