#include "solvers/fem/domain/materials.h"

#include <algorithm>

namespace stray {

const Material& material_of(const Model& model, int region) {
  static const Material vacuum;
  return region < 0 ? vacuum : model.bodies[region].material;
}

Coefficient reluctivity(const Model& model) {
  return {[&model](int region) { return 1 / material_of(model, region).permeability; }};
}

Coefficient conductivity(const Model& model) {
  return {[&model](int region) {
    const Material& material = material_of(model, region);
    return material.is_metal() ? material.conductivity : 0;
  }};
}

Coefficient permittivity(const Model& model) {
  return {[&model](int region) { return nominal_permittivity(material_of(model, region)); }};
}

Coefficient unity() {
  return {[](int) { return 1.0; }};
}

Coefficient gauge_weight(const Model& model) {
  return model.gauge == Gauge::permittivity ? permittivity(model) : unity();
}

Coefficient restricted(Coefficient coefficient, std::function<bool(int)> inside) {
  coefficient.factor = [factor = std::move(coefficient.factor), inside = std::move(inside)](
                           int region) { return inside(region) ? factor(region) : 0.0; };
  return coefficient;
}

std::vector<Material> lossy_dielectrics(const Model& model) {
  return materials_where(model, [](const Material& material) {
    return material.is_semiconducting || (material.loss_tangent > 0 && !material.is_metal());
  });
}

bool has_lossy_cores(const Model& model) {
  return !materials_where(model, &Material::is_lossy_core).empty();
}

bool needs_sweep(const Model& model) {
  return model.conductors == Conductors::lossy || has_lossy_cores(model);
}

bool has_core_currents(const Model& model, const Material& material) {
  return material.has_core_currents() && model.physics != Physics::full_wave;
}

Coefficient indicator_of(const Model& model, const Material& material) {
  return restricted(unity(), [&model, name = material.name](int region) {
    return material_of(model, region).name == name;
  });
}

}  // namespace stray
