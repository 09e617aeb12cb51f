#pragma once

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

}  // namespace stray
