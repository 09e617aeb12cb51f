#pragma once

#include "driver/wiring.h"
#include "peec/bars/pass.h"

namespace stray::peec {

/// The current on the metal's surface and, with `in_volume`, inside it. `branch_currents` is
/// branches × excitations.
Fields current_fields(const BarPass& pass, double frequency, const ComplexMatrix& branch_currents,
                      bool in_volume);

/// Adds the shape gradient to each excitation of those fields, for its column of the unknowns `x`.
void add_shape_gradients(const BarPass& pass, const ComplexMatrix& x, Fields& fields);

/// Adds the maps of the model's near-field studies.
void add_field_maps(const BarPass& pass, const Wiring& wiring, Solution& solution);

}  // namespace stray::peec
