#pragma once

#include <complex>

#include "model/model.h"
#include "solvers/fem/spaces/assembly.h"

namespace stray {

/// The material of a mesh region; vacuum for the air and the PML.
const Material& material_of(const Model& model, int region);

// Coefficients of the weak forms, relative to vacuum. Each refers to the model.
Coefficient reluctivity(const Model& model);
Coefficient conductivity(const Model& model);
Coefficient permittivity(const Model& model);
/// The weight w of the source current w∇g, which sets the gauge.
Coefficient gauge_weight(const Model& model);
Coefficient unity();

/// `coefficient` in the regions where `inside` holds, and zero elsewhere.
Coefficient restricted(Coefficient coefficient, std::function<bool(int region)> inside);

/// The distinct dielectrics that have losses.
std::vector<Material> lossy_dielectrics(const Model& model);

/// 1 in the regions of that material.
Coefficient indicator_of(const Model& model, const Material& material);

}  // namespace stray
