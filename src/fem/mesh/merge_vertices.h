#pragma once

#include <functional>

#include "geometry/mesh/mesh.h"

namespace stray {

/// Edge collapse: moves each of the `candidates` in turn onto the neighbour of least `separation`,
/// if that is below 1 and preserves the geometry, the terminals and valid elements. Vertices below
/// all candidates keep their numbers.
Mesh merge_vertices(Mesh mesh, const std::vector<int>& candidates,
                    const std::function<double(int vertex, int neighbour)>& separation);

}  // namespace stray
