#include "peec/sensitivity/bar_motion.h"

#include "driver/variations.h"

namespace stray::peec {
namespace {

Point square_to(const Point& along, const Point& wanted) {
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
    throw NoDerivative("the segments are joined in another way");
  for (size_t k = 0; k < bars.size(); ++k) {
    const Filament& old = graph.bars[k].shape;
    Filament& moved = bars[k].shape;
    if (bars[k].profile == Profile::circle) moved.across = square_to(moved.along, old.across);
    if (dot(moved.across, old.across) < 0) moved.across = -1.0 * moved.across;
    if (dot(moved.along, old.along) < 0.99 || dot(moved.across, old.across) < 0.99 ||
        norm(moved.half - old.half) > 0.1 * norm(old.half))
      throw NoDerivative("a segment jumps");
  }
}

Filament extrapolated(const Filament& from, const Filament& to, double steps) {
  const auto further = [&](Point Filament::*member) {
    return from.*member + steps * (to.*member - from.*member);
  };
  const Point along = unit(further(&Filament::along));
  return {further(&Filament::center), along, square_to(along, further(&Filament::across)),
          further(&Filament::half)};
}

Filament moved_equivalent(const Filament& bar, const Filament& moved,
                          const EquivalentFilament& equivalent) {
  const double wider = moved.half[1] / bar.half[1], thicker = moved.half[2] / bar.half[2];
  return {moved.center + wider * equivalent.center[0] * moved.across +
              thicker * equivalent.center[1] * moved.up(),
          moved.along,
          moved.across,
          {moved.half[0], wider * equivalent.half[0], thicker * equivalent.half[1]}};
}

}  // namespace stray::peec
