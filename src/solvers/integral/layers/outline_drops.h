#pragma once

#include "solvers/integral/layers/layer_pass.h"

namespace stray::integral {

/// Gives each picture of a layer its outline, and the fall in L along it. `x` and the panels'
/// `vector_potentials` have a column for each port, and `gradients` are those of `PanelSlopes`.
void add_outline_drops(const LayerPass& pass, const ComplexMatrix& x,
                       const ComplexMatrix& vector_potentials, const Block& gradients,
                       Fields& fields);

}  // namespace stray::integral
