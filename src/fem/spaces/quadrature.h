#pragma once

#include "geometry/mesh/element_map.h"
#include "linalg/kernels/matrices.h"

namespace stray {

/// Points of the reference tetrahedron, with weights that add up to its volume or a face's area.
struct Quadrature {
  std::vector<Barycentric> points;
  std::vector<double> weights;

  /// The weights times |det J|, which add up to the element's volume.
  Vector weights_in(const ElementMap& element) const;
};

/// Stroud's conical product rule: n³ points, exact for degree 2n − 1.
Quadrature tetrahedron_rule(int n);

/// n² points on one face, exact for degree 2n − 1. Both sides of a face get the same points.
Quadrature face_rule(int local_face, int n);

}  // namespace stray
