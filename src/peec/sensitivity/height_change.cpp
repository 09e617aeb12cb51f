#include "peec/sensitivity/height_change.h"

#include <algorithm>

namespace stray::peec {

HeightChange::HeightChange(const LayeredStructure& structure, int gap, bool shrinks)
    : fixed_(structure.layers[gap + 1].top()),
      low_(fixed_),
      high_(structure.layers[gap].z),
      stretch_(shrinks ? -step : step) {}

HeightChange::HeightChange(const Problem& problem, const LayeredStructure& structure, int package)
    : body_(structure.first_strap + package) {
  const int layer = std::ranges::find(problem.assembly.leads, package, &Lead::package)->layer;
  fixed_ = layer == 0 ? structure.layers[0].top() : structure.layers[layer].z;
}

double HeightChange::moved(double z) const {
  return z + stretch_ * (std::clamp(z, low_, high_) - fixed_);
}

LayeredStructure HeightChange::applied_to(const LayeredStructure& structure) const {
  LayeredStructure changed =
      moves_layers() ? structure : LayeredStructure{.graph = structure.graph};
  for (Bar& bar : changed.graph.bars) {
    if (!moves_layers() && bar.body != body_) continue;
    std::array ends{bar.shape.end(-1), bar.shape.end(1)};
    for (Point& end : ends) end[2] = moved(end[2]);
    const Point along = unit(ends[1] - ends[0]), &across = bar.shape.across;
    bar.shape = bar_between(ends[0], ends[1], unit(across - dot(across, along) * along),
                            {2 * bar.shape.half[1], 2 * bar.shape.half[2]});
  }
  for (MetalLayer& layer : changed.layers) layer.z = moved(layer.z);
  for (Barrel& barrel : changed.barrels)
    barrel.low = moved(barrel.low), barrel.high = moved(barrel.high);
  for (DielectricSlab& slab : changed.dielectrics)
    slab.low = moved(slab.low), slab.high = moved(slab.high);
  return changed;
}

}  // namespace stray::peec
