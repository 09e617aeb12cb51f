#include "fem/adapt/refinement.h"

#include <algorithm>
#include <numeric>

#include "fem/mesh/graded_cuts.h"
#include "fem/spaces/face_jumps.h"

namespace stray {
namespace {

/// A graded cut leaves this much of the distance to a sharp edge. Derived: (√2 − 1)² is the best
/// ratio for a geometric mesh at a singularity in one dimension.
constexpr double grading = 0.17;

/// An element's edges are cut where the squared change of the field is at least this share of the
/// largest. Chosen. It affects how fast refinement converges, but not the result.
constexpr double steep = 0.7;

/// Refinement aims at this share of a target's tolerance, because missing it costs another pass.
/// Chosen.
constexpr double aim = 0.9;

/// The share of an element's error that cutting it is expected to remove. Chosen: like `steep`, it
/// affects only how many elements a pass marks.
double removed_share(const ErrorTarget& target, bool is_at_sharp_edge) {
  if (!is_at_sharp_edge) return 0.85;
  return target.kind == ErrorTarget::Kind::resistance ? 0.55 : 0.67;
}

/// Dörfler marking: the fewest elements whose cutting should meet a target, but never those that
/// hold the last fifth of its error, which are many.
std::vector<int> worst_elements(const Topology& topology, const SharpEdges& sharp,
                                const ErrorTarget& target, double effort) {
  std::vector<int> tets(target.by_element.size());
  std::iota(tets.begin(), tets.end(), 0);
  std::ranges::stable_sort(tets, std::greater{}, [&](int tet) { return target.by_element[tet]; });
  const double excess = target.error - aim * target.allowed;
  const double most = 0.8 * target.error;
  size_t count = 0;
  for (double marked = 0, removed = 0;
       count < tets.size() && marked < effort * most && removed < effort * excess;) {
    const int tet = tets[count++];
    const auto is_sharp = [&](int vertex) { return sharp.holds(vertex); };
    marked += target.by_element[tet];
    removed += target.by_element[tet] *
               removed_share(target,
                             std::ranges::any_of(topology.mesh.tetrahedra[tet].vertices, is_sharp));
  }
  tets.resize(count);
  return tets;
}

}  // namespace

Mesh refine(const Topology& topology, const SharpEdges& sharp,
            const std::vector<ErrorTarget>& targets, double effort) {
  const std::vector<double> reaches = sharp.reaches();
  std::vector<double> cuts(topology.edge_count(), 0.0), radii(topology.vertex_count(), 0.0);

  for (const ErrorTarget& target : targets) {
    if (target.error < aim * target.allowed) continue;
    const EdgeChanges along_edges(*target.space);
    for (const int tet : worst_elements(topology, sharp, target, effort)) {
      const auto changes = along_edges.in(tet, target.fields);
      const double largest = std::ranges::max(changes);
      for (int e = 0; e < 6; ++e) {
        if (changes[e] < steep * largest) continue;
        const int edge = topology.tet_edges[tet][e];
        const auto [a, b] = topology.edges[edge];
        bool graded = false;
        for (const auto& [from, to] : {std::pair{a, b}, std::pair{b, a}}) {
          if (!sharp.holds(from) || sharp.is_sharp(edge)) continue;
          radii[from] = grading * reaches[from];
          graded = true;
        }
        if (!graded) cuts[edge] = 0.5;
      }
    }
  }
  return cut_graded(topology, sharp, radii, cuts);
}

}  // namespace stray
