#pragma once

#include "fem/reduction/quasistatic.h"

namespace stray {

/// The fields of the given branch currents (branches × excitations), on the metal's surface and,
/// if asked for, in all elements.
Fields compute_fields(const Quasistatic& q, double frequency, const ComplexMatrix& branch_currents,
                      bool in_volume);

/// Adds the shape gradient of L to each excitation, for its currents in the conducting branches.
void add_shape_gradients(const Quasistatic& q, const ComplexMatrix& branch_currents,
                         Fields& fields);

}  // namespace stray
