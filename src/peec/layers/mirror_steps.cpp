#include "peec/layers/mirror_steps.h"

#include <utility>

#include "linalg/kernels/triplets.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

double gap_to_next_layer(const LayeredStructure& structure, const MetalLayer& layer) {
  double least = HUGE_VAL;
  for (const MetalLayer& other : structure.layers) {
    const double gap = std::max(other.z - layer.top(), layer.z - other.top());
    if (gap > 0) least = std::min(least, gap);
  }
  return least;
}

}  // namespace

double permittivity_about(const LayeredStructure& structure, const MetalLayer& layer) {
  const auto beyond = [&](double face, double side) {
    // A dielectric may be thinner than the metal, and a coat is too thin to count.
    for (const DielectricSlab& slab : structure.dielectrics) {
      const double z = face + side * layer.thickness / 100;
      if (!slab.is_coat && slab.low <= z && z < slab.high) return slab.material.permittivity;
    }
    return 1.0;
  };
  return (beyond(layer.z, -1) + beyond(layer.top(), 1)) / 2;
}

Sparse mirror_steps(const LayeredStructure& structure, const SheetCircuit& circuit,
                    Eigen::Index sites) {
  std::vector<double> gaps, weights;
  for (const MetalLayer& layer : structure.layers) {
    gaps.push_back(gap_to_next_layer(structure, layer));
    weights.push_back(fitted.mirrored_share / (eps0 * permittivity_about(structure, layer)));
  }
  Triplets entries;
  Indices first_at(circuit.divergence.rows(), -1);  // By edge, the lower sheet that met it first.
  int steps = 0;
  for (int sheet = 0; sheet < circuit.panels.size() && circuit.panels[sheet].is_triangle;
       sheet += 2) {
    const Panel& panel = circuit.panels[sheet];
    const int layer = circuit.panel_owners[sheet].layer;
    const std::array sides{norm(panel.v - panel.u), norm(panel.v), norm(panel.u)};
    for (int k = 0; k < 3; ++k) {
      const int other = std::exchange(first_at[circuit.panel_feeds[sheet][k].first], sheet);
      if (other < 0) continue;
      const double areas = panel.area() + circuit.panels[other].area();
      const double coarseness = std::min(std::sqrt(areas) / gaps[layer] - 1, 1.0);
      if (coarseness <= 0) continue;
      const double root = std::sqrt(coarseness * weights[layer] * step_energy(areas, sides[k]));
      for (const int face : {0, 1}) {
        entries.emplace_back(steps, sheet + face, root / panel.area());
        entries.emplace_back(steps, other + face, -root / circuit.panels[other].area());
      }
      ++steps;
    }
  }
  return sparse_of(entries, steps, sites);
}

}  // namespace stray::peec
