#include "problem/pcb/clusters.h"

#include <algorithm>
#include <map>

#include "problem/disjoint_sets.h"
#include "problem/polygons/curves.h"

namespace stray::pcb {

using namespace polygons;

namespace {

/// A patch meets a hole at its centre or, where the hole has no ring, just outside its wall.
Ring probes_of(const Hole& hole) {
  Ring probes{0.5 * (hole.from + hole.to)};
  for (const Pair& end : {hole.from, hole.to}) {
    if (probes.size() == 1 || hole.from != hole.to)
      std::ranges::copy(regular_polygon(end, 0.51 * hole.diameter, 6), std::back_inserter(probes));
  }
  return probes;
}

}  // namespace

std::vector<Cluster> clusters_of(std::vector<Patch> patches, const std::vector<Hole>& holes,
                                 const std::vector<std::pair<int, int>>& ties) {
  const int count = static_cast<int>(patches.size());
  DisjointSets sets(count + static_cast<int>(holes.size()));
  std::vector<int> in_loops;
  const auto join = [&](int a, int b) {
    if (!sets.join(a, b)) in_loops.push_back(a);
  };
  int last_net = no_net;
  for (const Patch& patch : patches) last_net = std::max(last_net, patch.net);
  for (const auto& [a, b] : ties) last_net = std::max({last_net, a, b});
  DisjointSets tied(last_net + 1);
  for (const auto& [a, b] : ties) tied.join(a, b);
  std::vector<Bounds> bounds;
  for (const Patch& patch : patches) bounds.push_back(bounds_of(patch.polygon[0]));
  for (int i = 0; i < count; ++i) {
    const Patch& a = patches[i];
    if (a.polygon.size() > 1) in_loops.push_back(i);
    for (int j = 0; j < count; ++j) {
      const Patch& b = patches[j];
      if (a.layer == b.layer && a.net < b.net && bounds[i].meets(bounds[j], 1e-10) &&
          (a.net == no_net || tied.find(a.net) == tied.find(b.net)) &&
          touch({a.polygon}, {b.polygon}))
        join(i, j);
    }
  }
  for (int k = 0; k < holes.size(); ++k) {
    const Hole& hole = holes[k];
    const Ring probes = probes_of(hole);
    const Bounds box = bounds_of(probes);
    for (int j = 0; j < count; ++j) {
      const Patch& patch = patches[j];
      if ((patch.net == hole.net || patch.net == no_net || hole.net == no_net) &&
          hole.top_layer <= patch.layer && patch.layer <= hole.bottom_layer &&
          box.meets(bounds[j]) &&
          std::ranges::any_of(probes, [&](const Pair& at) { return holds(patch.polygon, at); }))
        join(count + k, j);
    }
  }
  std::vector<Cluster> clusters;
  std::map<int, size_t> numbers;
  const auto cluster_of = [&](int item) -> Cluster& {
    const auto [entry, fresh] = numbers.try_emplace(sets.find(item), clusters.size());
    return fresh ? clusters.emplace_back() : clusters[entry->second];
  };
  for (int k = 0; k < count; ++k) cluster_of(k).patches.push_back(std::move(patches[k]));
  for (int k = 0; k < holes.size(); ++k) cluster_of(count + k).holes.push_back(holes[k]);
  for (const int item : in_loops) cluster_of(item).has_loop = true;
  return clusters;
}

}  // namespace stray::pcb
