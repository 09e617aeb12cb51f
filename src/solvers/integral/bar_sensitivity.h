#pragma once

#include "solvers/integral/adapt/pass.h"

namespace stray::integral {

/// The derivatives for these currents in the conducting branches, and the falls in L of the fields
/// that the solution has.
void add_sensitivities(const Pass& pass, double frequency, const ComplexMatrix& branch_currents,
                       Solution& solution);

}  // namespace stray::integral
