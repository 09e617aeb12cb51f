#pragma once

#include <complex>
#include <string>

namespace stray {

struct Material {
  std::string name;
  double conductivity = 0;
  double permeability = 1;  ///< relative
  double permittivity = 1;  ///< relative, at `measured_at`
  double loss_tangent = 0;
  double measured_at = 1e6;

  bool is_metal() const { return conductivity > 0; }
};

/// The relative permittivity of the causal model of Djordjević and Sarkar, whose loss tangent is
/// nearly constant from 10 Hz to 1 THz.
std::complex<double> permittivity_at(const Material& material, double frequency);

}  // namespace stray
