#pragma once

#include "peec/bars/pass.h"

namespace stray::peec {

/// Adds the derivatives for these currents in the conducting branches, and the shape gradients to
/// the solution's fields.
void add_sensitivities(const BarPass& pass, double frequency, const ComplexMatrix& branch_currents,
                       Solution& solution);

}  // namespace stray::peec
