#pragma once

#include "driver/discretisation.h"
#include "surface/pass.h"

namespace stray::surface {

/// The current density at the metal's surface, for these currents in the branches. `in_volume`
/// adds a tetrahedron under each triangle, with the mean density of its column.
Fields surface_fields(const SurfacePass& pass, double frequency,
                      const ComplexMatrix& branch_currents, bool in_volume);

/// Adds where more metal would lower L, for these currents in the conducting branches.
void add_shape_gradients(const SurfacePass& pass, const ComplexMatrix& branch_currents,
                         Fields& fields);

/// Adds the map of each near-field study.
void add_field_maps(const SurfacePass& pass, const Wiring& wiring, Solution& solution);

}  // namespace stray::surface
