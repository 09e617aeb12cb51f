#pragma once

#include "peec/layers/layer_pass.h"

namespace stray::peec {

/// The derivatives for these currents in the conducting branches, and the falls in L along the
/// outlines of the fields that the solution has.
void add_sensitivities(const LayerPass& pass, const StructureBars& bars, double frequency,
                       const ComplexMatrix& branch_currents, Solution& solution);

}  // namespace stray::peec
