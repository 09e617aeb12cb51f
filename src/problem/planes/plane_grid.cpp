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
      fmt::format("{}: up to here the model has more filaments than the limit of {}. Use fewer "
                  "filaments, or coarser grids.",
                  place_of(problem, line), most::filaments));
}

DisjointSets shorted_nodes(const Problem& problem) {
  const Network& network = problem.network;
  DisjointSets shorted(static_cast<int>(network.nodes.size()));
  for (const Joint& joint : network.joints) {
    for (const int node : joint.nodes) shorted.join(node, joint.nodes[0]);
  }
  std::map<std::pair<int, Pair>, int> first_at;
  for (int k = 0; k < network.nodes.size(); ++k) {
    const int plane = network.nodes[k].plane;
    if (plane < 0 || !network.planes[plane].uniform) continue;
    const Pair point = nearest_grid_point(network.planes[plane], network.nodes[k].place);
    shorted.join(k, first_at.try_emplace({plane, point}, k).first->second);
  }
  // Only the finished cells of a graded plane tell where its nodes fall.
  double strips = 0;
  for (int plane = 0; plane < network.planes.size(); ++plane) {
    if (network.planes[plane].uniform) continue;
    const PlaneGrid grid = graded_grid(problem, plane);
    strips += static_cast<double>(grid.strips.size());
    check_filament_count(problem, network.planes[plane].line, strips);
    std::map<int, int> first_on;
    for (const auto& [named, nodes] : grid.named) {
      for (const int node : nodes) shorted.join(named, first_on.emplace(node, named).first->second);
    }
  }
  return shorted;
}

}  // namespace stray::planes
