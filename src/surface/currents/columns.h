#pragma once

#include "surface/shell/shell.h"

namespace stray::surface {

/// The metal under a triangle, down to the middle of the solid. The columns of all triangles fill
/// a plate, a rod or a bar.
struct Column {
  double depth;
  double taper;  ///< its area at the surface over its mean area: 1 in a plate and 2 in a rod

  /// Straight across the solid from the triangle's centre.
  int opposite;
  Vector3 across;

  /// How nearly it meets the opposite column end to end: 1 in a plate or a rod, and 0 at an edge.
  double pairing;
};

/// For each triangle of the metal.
std::vector<Column> probe_columns(const Shell& shell);

}  // namespace stray::surface
