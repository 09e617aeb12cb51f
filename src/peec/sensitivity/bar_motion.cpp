#include "peec/sensitivity/bar_motion.h"

#include "driver/variations.h"

namespace stray::peec {
namespace {

Point perpendicular_to(const Point& along, const Point& wanted) {
  return unit(wanted - dot(wanted, along) * along);
}

}  // namespace

BarMotion::BarMotion(const SegmentGraph& graph, const SegmentGraph& changed,
                     const std::vector<int>& pieces, double its_step)
    : step(its_step) {
  if (changed.bars.size() == pieces.size()) bars = changed.divided(pieces).bars;
  const auto joints = [](const Bar& bar) { return std::tuple{bar.from, bar.to, bar.profile}; };
  if (changed.terminal_nodes != graph.terminal_nodes ||
      !std::ranges::equal(graph.bars, bars, {}, joints, joints))
    throw NoDerivative("the connections between the segments change");
  for (size_t k = 0; k < bars.size(); ++k) {
    const Filament& old = graph.bars[k].shape;
    Filament& moved = bars[k].shape;
    if (bars[k].profile == Profile::circle)
      moved.across = perpendicular_to(moved.along, old.across);
    if (dot(moved.across, old.across) < 0) moved.across = -1.0 * moved.across;
    if (dot(moved.along, old.along) < 0.99 || dot(moved.across, old.across) < 0.99 ||
        norm(moved.half - old.half) > 0.1 * norm(old.half))
      throw NoDerivative("a segment changes abruptly");
  }
}

Bar extrapolated(const Bar& from, const Bar& to, double steps) {
  const auto further = [&](const Point& a, const Point& b) { return a + steps * (b - a); };
  const Filament &a = from.shape, &b = to.shape;
  const Point along = unit(further(a.along, b.along));
  Bar bar = from;
  bar.shape = {further(a.center, b.center), along,
               perpendicular_to(along, further(a.across, b.across)), further(a.half, b.half)};
  for (const int end : {0, 1}) bar.mitres[end] = further(from.mitres[end], to.mitres[end]);
  return bar;
}

Filament moved_equivalent(const Bar& bar, const Bar& moved, EquivalentFilament equivalent) {
  for (const int k : {0, 1}) {
    const double stretch = moved.shape.half[k + 1] / bar.shape.half[k + 1];
    equivalent.center[k] *= stretch, equivalent.half[k] *= stretch;
  }
  return current_filament(moved, equivalent);
}

}  // namespace stray::peec
