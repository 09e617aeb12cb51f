#pragma once

#include "peec/layers/layer_pass.h"

namespace stray::peec {

/// Adds the derivatives for these currents in the conducting branches, and the shape gradients
/// along the outlines of the solution's fields.
void add_sensitivities(const LayerPass& pass, const StructureBars& bars, double frequency,
                       const ComplexMatrix& branch_currents, Solution& solution);

}  // namespace stray::peec
