#pragma once

#include "solvers/integral/adapt/pass.h"

namespace stray::integral {

/// The current on the metal's surface and, with `in_volume`, inside it. `branch_currents` is
/// branches × excitations.
Fields current_fields(const Pass& pass, double frequency, const ComplexMatrix& branch_currents,
                      bool in_volume);

}  // namespace stray::integral
