#include "peec/operators/fft/panel_bins.h"

#include <numeric>
#include <tuple>

namespace stray::peec {
namespace {

Extent extent_of(const Panel& panel) {
  Extent extent{panel.center(), {}, panel.radius()};
  for (const Point& corner : panel.corners()) {
    for (int k = 0; k < 3; ++k)
      extent.half[k] = std::max(extent.half[k], std::abs(corner[k] - extent.center[k]));
  }
  extent.center[2] = panel.anchor;
  extent.size = extent.radius * (panel.is_triangle ? 1 : 0.5);
  return extent;
}

}  // namespace

PanelBins::PanelBins(const SplitPanels& split) : members(split.size()), side_(split.cutoff / 2) {
  Point high{-HUGE_VAL, -HUGE_VAL, 0};
  for (int k = 0; k < split.size(); ++k) {
    members[k] = {extent_of(split.panels[k]), k};
    for (const int axis : {0, 1}) {
      low_[axis] = std::min(low_[axis], members[k].extent.center[axis]);
      high[axis] = std::max(high[axis], members[k].extent.center[axis]);
    }
  }
  for (const int axis : {0, 1})
    counts_[axis] = static_cast<int>((high[axis] - low_[axis]) / side_) + 1;
  // A layer's two sheets stay neighbours in this order, so both have the same role in any pair.
  std::ranges::sort(members, {}, [](const Member& m) {
    return std::tie(m.extent.size, m.extent.center, m.panel);
  });
  for (int k = 0; k < split.size(); ++k) members[k].rank = k;
  const auto bin = [&](const Member& m) {
    return index(0, m.extent.center[0]) * counts_[1] + index(1, m.extent.center[1]);
  };
  std::ranges::stable_sort(members, {}, bin);
  starts_.resize(static_cast<size_t>(counts_[0]) * counts_[1] + 1);
  for (const Member& member : members) ++starts_[bin(member) + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
}

}  // namespace stray::peec
