#pragma once

#include "geometry/mesh_model.h"

namespace stray {

/// One way to mesh. Where it fails, another often works.
struct Attempt {
  double size_scale, radius_scale;
  int surface_algorithm, volume_algorithm;  ///< as Gmsh numbers them
};

/// Builds the bodies in the open CAD kernel, cuts them and the air to conform, and meshes all.
Mesh mesh_cad(const Model& model, double unit, const DomainRule& rule, const Attempt& attempt);

}  // namespace stray
