#include "problem/planes/plane_grid.h"

#include <fmt/core.h>

#include "problem/bounds.h"
#include "problem/vectors.h"
#include "stray/error.h"

namespace stray::planes {

using namespace vectors;

Pair in_plane(const Plane& plane, const Point& place) {
  const auto& [a, b, c] = plane.corners;
  return {dot(place - a, unit(b - a)), dot(place - a, unit(c - b))};
}

Pair sides_of(const Plane& plane) {
  return {norm(plane.corners[1] - plane.corners[0]), norm(plane.corners[2] - plane.corners[1])};
}

PlaneGrid grid_of(const Problem& problem, int plane, std::vector<std::string>& warnings) {
  return problem.network.planes[plane].uniform ? uniform_grid(problem, plane, warnings)
                                               : graded_grid(problem, plane);
}

void check_filament_count(const Problem& problem, int line, double count) {
  if (count <= most::filaments) return;
  throw InputError(
      fmt::format("{}: up to here the model has more filaments than the limit of {}. Give fewer, "
                  "or coarser grids.",
                  place_of(problem, line), most::filaments));
}

std::vector<Joint> shared_nodes(const Problem& problem) {
  std::vector<Joint> joints;
  std::vector<std::string> unheeded;
  double strips = 0;
  for (int plane = 0; plane < problem.network.planes.size(); ++plane) {
    std::map<int, int> first_on;
    const PlaneGrid grid = grid_of(problem, plane, unheeded);
    check_filament_count(problem, problem.network.planes[plane].line,
                         strips += static_cast<double>(grid.strips.size()));
    for (const auto& [named, nodes] : grid.named) {
      for (const int node : nodes) {
        const auto [first, fresh] = first_on.emplace(node, named);
        if (!fresh) joints.push_back({problem.network.nodes[named].line, {first->second, named}});
      }
    }
  }
  return joints;
}

}  // namespace stray::planes
