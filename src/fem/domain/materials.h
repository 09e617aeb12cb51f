#pragma once

#include "fem/spaces/assembly.h"
#include "problem/problem.h"

namespace stray {

/// The material of a mesh region; vacuum for the air and the PML.
const Material& material_of(const Problem& problem, int region);

// Coefficients of the weak forms, relative to vacuum. Each keeps a reference to the problem.
Coefficient reluctivity(const Problem& problem);
Coefficient conductivity(const Problem& problem);  ///< of the metal
Coefficient permittivity(const Problem& problem);
/// The weight w of the source current w∇g, which sets the gauge.
Coefficient gauge_weight(const Problem& problem);
Coefficient unity();

/// `coefficient` in the regions where `inside` holds, and zero elsewhere.
Coefficient restricted(Coefficient coefficient, std::function<bool(int region)> inside);

/// The distinct dielectrics that have losses.
std::vector<Material> lossy_dielectrics(const Problem& problem);

/// Whether a core's currents need unknowns of their own. A full-wave solve already includes them.
bool has_core_currents(const Problem& problem, const Material& material);

/// sμ₀σ in metal, and sμ₀ (σ + sε) in a core: the weight of the mass matrix.
Complex admittivity(const Material& material, Complex s);

/// 1 in the regions of that material.
Coefficient indicator_of(const Problem& problem, const Material& material);

}  // namespace stray
