#pragma once

#include "surface/pass.h"

namespace stray::surface {

/// One quantity's estimated error, for the worst combination of currents or potentials.
struct EdgeTarget {
  double ErrorEstimate::*quantity;
  double error;
  Vector by_edge;  ///< of the topology: the part of the error that cutting each would reduce
};

struct MeshErrors {
  std::vector<EdgeTarget> targets;
  Matrix inner_inductance;  ///< what the elements in the metal miss of the branches' L at DC

  /// The largest of each quantity.
  ErrorEstimate worst() const;
};

/// From the static fields of a pass, before its band is solved.
MeshErrors mesh_errors(const SurfacePass& pass);

/// Only its `inner_inductance`.
Matrix inner_inductance_error(const SurfacePass& pass);

}  // namespace stray::surface
