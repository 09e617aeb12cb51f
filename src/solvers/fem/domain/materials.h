#pragma once

#include <complex>

#include "model/model.h"
#include "solvers/fem/spaces/assembly.h"

namespace stray {

/// The material of a mesh region; vacuum for the air and the PML.
const Material& material_of(const Model& model, int region);

// Coefficients of the weak forms, relative to vacuum. Each refers to the model.
Coefficient reluctivity(const Model& model);
Coefficient conductivity(const Model& model);  ///< of the metal
Coefficient permittivity(const Model& model);
/// The weight w of the source current w∇g, which sets the gauge.
Coefficient gauge_weight(const Model& model);
Coefficient unity();

/// `coefficient` in the regions where `inside` holds, and zero elsewhere.
Coefficient restricted(Coefficient coefficient, std::function<bool(int region)> inside);

/// The distinct dielectrics that have losses.
std::vector<Material> lossy_dielectrics(const Model& model);

bool has_lossy_cores(const Model& model);

/// Whether its magnetic field depends on frequency.
bool needs_sweep(const Model& model);

/// Whether a core's currents need unknowns of their own. A full wave has them among its others.
bool has_core_currents(const Model& model, const Material& material);

/// 1 in the regions of that material.
Coefficient indicator_of(const Model& model, const Material& material);

}  // namespace stray
