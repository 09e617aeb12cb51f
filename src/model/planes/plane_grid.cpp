#include "model/planes/plane_grid.h"

#include "model/vectors.h"

namespace stray::planes {

using namespace vectors;

Pair in_plane(const Plane& plane, const Point& place) {
  const auto& [a, b, c] = plane.corners;
  return {dot(place - a, unit(b - a)), dot(place - a, unit(c - b))};
}

Pair sides_of(const Plane& plane) {
  return {norm(plane.corners[1] - plane.corners[0]), norm(plane.corners[2] - plane.corners[1])};
}

PlaneGrid grid_of(const Model& model, int plane, std::vector<std::string>& warnings) {
  return model.network.planes[plane].uniform ? uniform_grid(model, plane, warnings)
                                             : graded_grid(model, plane);
}

std::vector<Joint> shared_nodes(const Model& model) {
  std::vector<Joint> joints;
  std::vector<std::string> unheeded;
  for (int plane = 0; plane < model.network.planes.size(); ++plane) {
    std::map<int, int> first_on;
    const PlaneGrid grid = grid_of(model, plane, unheeded);
    for (const auto& [named, nodes] : grid.named) {
      for (const int node : nodes) {
        const auto [first, fresh] = first_on.emplace(node, named);
        if (!fresh) joints.push_back({model.network.nodes[named].line, {first->second, named}});
      }
    }
  }
  return joints;
}

}  // namespace stray::planes
