#pragma once

#include "peec/layers/layer_pass.h"

namespace stray::peec {

/// Gives each picture of a layer its outline, and the shape gradient of L along it. `x` and the
/// panels' `vector_potentials` have a column for each port, and `gradients` are those of
/// `PanelDerivatives`.
void add_outline_gradients(const LayerPass& pass, const ComplexMatrix& x,
                           const ComplexMatrix& vector_potentials, const Block& gradients,
                           Fields& fields);

}  // namespace stray::peec
