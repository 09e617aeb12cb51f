#pragma once

#include <functional>

#include "geometry/mesh/mesh.h"

namespace stray {

/// Moves each of the `candidates` in turn onto the neighbour of least `separation`, if that is
/// below 1 and leaves the geometry, the terminals and sound elements. Vertices below all candidates
/// keep their numbers.
Mesh merge_vertices(Mesh mesh, const std::vector<int>& candidates,
                    const std::function<double(int vertex, int neighbour)>& separation);

}  // namespace stray
