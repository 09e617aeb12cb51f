#pragma once

#include "solvers/integral/adapt/pass.h"

namespace stray::integral {

/// The current on the metal's surface and, with `in_volume`, inside it. `branch_currents` is
/// branches × excitations.
Fields current_fields(const Pass& pass, double frequency, const ComplexMatrix& branch_currents,
                      bool in_volume);

/// To each excitation of those fields, for its column of the unknowns `x`.
void add_inductance_drops(const Pass& pass, const ComplexMatrix& x, Fields& fields);

}  // namespace stray::integral
