#include "surface/edge_refinement.h"

#include <Eigen/Geometry>
#include <numeric>

#include "fem/mesh/sharp_edges.h"
#include "fem/mesh/split_edges.h"

namespace stray::surface {
namespace {

/// Dörfler marking: the fewest edges whose cutting should meet a target. The shares are chosen, and
/// affect only the number of passes.
void mark_worst(const EdgeTarget& target, double allowed, double effort,
                std::vector<char>& marked) {
  constexpr double aim = 0.7, removed_share = 0.6, most = 0.9;
  if (target.error < 0.85 * allowed) return;
  const double wanted =
      effort * std::min((target.error - aim * allowed) / removed_share, most * target.error);
  std::vector<int> edges(marked.size());
  std::iota(edges.begin(), edges.end(), 0);
  std::ranges::stable_sort(edges, std::greater{}, [&](int edge) { return target.by_edge[edge]; });
  double sum = 0;
  for (size_t k = 0; k < edges.size() && sum < wanted; sum += target.by_edge[edges[k++]])
    marked[edges[k]] = true;
}

/// The curved edges that bulge so far within a triangle that its flat panel would fold.
std::vector<double> cuts_of_bulges(const Topology& topology) {
  // Chosen: a share of the triangle's height over that edge.
  constexpr double most_bulge = 0.3;
  std::vector<double> cuts(topology.edge_count(), 0.0);
  for (int face = 0; face < topology.face_count(); ++face) {
    const auto& [first, second] = topology.sides[face];
    if (second.tet >= 0 && topology.region(first.tet) == topology.region(second.tet)) continue;
    const auto [a, b, c] = topology.faces[face];
    const Vector3 twice_area = (topology.position(b) - topology.position(a))
                                   .cross(topology.position(c) - topology.position(a));
    for (const int local : edges_of_local_face[first.face]) {
      const int edge = topology.tet_edges[first.tet][local];
      const Vector3 chord =
          topology.position(topology.edges[edge][1]) - topology.position(topology.edges[edge][0]);
      if (topology.bulges[edge].cross(chord).norm() > most_bulge * twice_area.norm())
        cuts[edge] = 0.5;
    }
  }
  return cuts;
}

}  // namespace

Mesh refined(const Shell& shell, const std::vector<EdgeTarget>& targets,
             const ErrorEstimate& allowed, double effort) {
  // A graded cut leaves this much of the distance to a sharp edge. Chosen, for currents that are
  // uniform on each triangle.
  constexpr double grading = 0.25;
  const Topology& topology = shell.topology;
  std::vector<char> marked(topology.edge_count(), false);
  for (const EdgeTarget& target : targets)
    mark_worst(target, allowed.*target.quantity, effort, marked);
  const SharpEdges sharp(topology, shell.metal.surface);
  std::vector<double> cuts(marked.size(), 0.0);
  for (int edge = 0; edge < topology.edge_count(); ++edge) {
    if (!marked[edge]) continue;
    const auto [a, b] = topology.edges[edge];
    cuts[edge] = sharp.holds(a) == sharp.holds(b) ? 0.5 : sharp.holds(a) ? grading : 1 - grading;
  }
  Mesh mesh = split_edges(topology, cuts);
  for (int round = 0; round < 3 && !mesh.curved_edges.empty(); ++round) {
    const Topology finer(mesh);
    cuts = cuts_of_bulges(finer);
    if (std::ranges::max(cuts) == 0) break;
    mesh = split_edges(finer, cuts);
  }
  return mesh;
}

}  // namespace stray::surface
