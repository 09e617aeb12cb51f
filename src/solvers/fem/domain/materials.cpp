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
  return {[&model](int region) { return material_of(model, region).conductivity; }};
}

Coefficient permittivity(const Model& model) {
  return {[&model](int region) { return material_of(model, region).permittivity; }};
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
  std::vector<Material> lossy;
  for (const Body& body : model.bodies) {
    if (body.material.loss_tangent > 0 && !body.material.is_metal() &&
        std::ranges::count(lossy, body.material.name, &Material::name) == 0) {
      lossy.push_back(body.material);
    }
  }
  return lossy;
}

Coefficient indicator_of(const Model& model, const Material& material) {
  return restricted(unity(), [&model, name = material.name](int region) {
    return material_of(model, region).name == name;
  });
}

}  // namespace stray
