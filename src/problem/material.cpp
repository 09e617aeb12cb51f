#include "problem/material.h"

#include "problem/constants.h"
#include "problem/dielectrics.h"

namespace stray {

std::complex<double> permeability_at(const Material& material, std::complex<double> s) {
  return material.dispersion ? material.dispersion->at(s) : material.permeability;
}

std::complex<double> dielectric_permittivity(const Material& material, std::complex<double> s) {
  const auto relaxation = [](std::complex<double> jf) {
    return std::log((1e12 + jf) / (10.0 + jf));
  };
  const std::complex<double> measured = relaxation({0, material.measured_at});
  const double strength = material.permittivity * material.loss_tangent / -measured.imag();
  return material.permittivity + strength * (relaxation(s / (2 * pi)) - measured.real());
}

Material referred_to(Material material, double frequency) {
  if (frequency == material.measured_at) return material;
  const std::complex<double> there = dielectric_permittivity(material, laplace(frequency));
  material.permittivity = std::max(there.real(), 1.0);
  material.loss_tangent = std::abs(there.imag()) / material.permittivity;
  material.measured_at = frequency;
  return material;
}

std::complex<double> permittivity_at(const Material& material, double frequency) {
  const double conductivity = material.is_semiconducting ? material.conductivity : 0;
  return dielectric_permittivity(material, laplace(frequency)) +
         conductivity / (eps0 * (laplace(frequency) + 2 * pi));
}

double nominal_permittivity(const Material& material) {
  return material.is_semiconducting ? std::abs(permittivity_at(material, material.measured_at))
                                    : material.permittivity;
}

Material without_core_losses(Material material) {
  material.permittivity = nominal_permittivity(material);
  if (material.is_semiconducting) material.conductivity = 0;
  material.is_semiconducting = false, material.dispersion = nullptr;
  return material;
}

}  // namespace stray
