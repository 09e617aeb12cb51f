#pragma once

#include "driver/variations.h"
#include "surface/pass.h"

namespace stray::surface {

/// The derivatives by each parameter of the impedance for these currents in the conducting
/// branches. They are central differences, between two moved copies of the pass's own mesh.
std::vector<Sensitivity> sensitivities_of(const SurfacePass& pass, double frequency,
                                          const ComplexMatrix& branch_currents,
                                          std::vector<std::string>& warnings);

}  // namespace stray::surface
