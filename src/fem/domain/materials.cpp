#include "fem/domain/materials.h"

#include "problem/constants.h"

namespace stray {

const Material& material_of(const Problem& problem, int region) {
  static const Material vacuum;
  return region < 0 ? vacuum : problem.bodies[region].material;
}

Coefficient reluctivity(const Problem& problem) {
  return {[&problem](int region) { return 1 / material_of(problem, region).permeability; }};
}

Coefficient conductivity(const Problem& problem) {
  return {[&problem](int region) {
    const Material& material = material_of(problem, region);
    return material.is_metal() ? material.conductivity : 0;
  }};
}

Coefficient permittivity(const Problem& problem) {
  return {[&problem](int region) { return nominal_permittivity(material_of(problem, region)); }};
}

Coefficient unity() {
  return {[](int) { return 1.0; }};
}

Coefficient gauge_weight(const Problem& problem) {
  return problem.gauge == Gauge::permittivity ? permittivity(problem) : unity();
}

Coefficient restricted(Coefficient coefficient, std::function<bool(int)> inside) {
  coefficient.factor = [factor = std::move(coefficient.factor), inside = std::move(inside)](
                           int region) { return inside(region) ? factor(region) : 0.0; };
  return coefficient;
}

std::vector<Material> lossy_dielectrics(const Problem& problem) {
  return materials_where(problem, [](const Material& material) {
    return material.is_semiconducting || (material.loss_tangent > 0 && !material.is_metal());
  });
}

bool has_core_currents(const Problem& problem, const Material& material) {
  return material.has_core_currents() && problem.physics != Physics::full_wave;
}

Complex admittivity(const Material& material, Complex s) {
  if (material.is_metal()) return s * mu0 * material.conductivity;
  return s * mu0 * (material.conductivity + s * eps0 * dielectric_permittivity(material, s));
}

Coefficient indicator_of(const Problem& problem, const Material& material) {
  return restricted(unity(), [&problem, name = material.name](int region) {
    return material_of(problem, region).name == name;
  });
}

}  // namespace stray
