#pragma once

#include "peec/bars/pass.h"

namespace stray::peec {

/// The derivatives for these currents in the conducting branches, and the falls in L of the fields
/// that the solution has.
void add_sensitivities(const BarPass& pass, double frequency, const ComplexMatrix& branch_currents,
                       Solution& solution);

}  // namespace stray::peec
