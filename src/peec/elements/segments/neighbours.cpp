#include "peec/elements/segments/neighbours.h"

#include "problem/solids/brick.h"

namespace stray::peec {
namespace {

double axis_distance(const Filament& a, const Filament& b) {
  return distance_between(a.center, a.half[0] * a.along, b.center, b.half[0] * b.along);
}

solids::Solid solid_of(const Filament& f) {
  return {{f.center, {f.along, f.across, f.up()}, f.half}};
}

/// A wide bar of size w, a distance d from a line that it cannot mirror, misses about as much of
/// that line's energy as a length of w²/8d has.
double unmirrored_length(const Filament& wide, const Filament& other) {
  const double size = wide.section_size(), cosine = dot(wide.along, other.along);
  const auto is_over_it = [&](const Point& place) {
    return std::abs(dot(place - wide.center, wide.along)) < wide.half[0] - size / 2;
  };
  const bool ends_over_it =
      size > 2 * other.section_size() && (is_over_it(other.end(-1)) || is_over_it(other.end(1)));
  const double share = ends_over_it ? 1 : is_over_it(other.center) ? 1 - cosine * cosine : 0;
  return share * std::min(size * size / (8 * axis_distance(wide, other)), size / 2);
}

/// Calls `visit(bar, gaps)` for both of each two bars that run side by side. The gaps are across
/// that bar's width and through its thickness. Rectangles count up to `reach` thicknesses each.
void for_each_parallel_neighbour(const std::vector<Bar>& bars, double reach, const auto& visit) {
  const auto margin = [&](const Bar& bar) {
    return bar.profile == Profile::rectangle ? reach * bar.thickness() : 0;
  };
  for_each_near_pair(bars, margin, [&](int i, int j) {
    const Filament &a = bars[i].shape, &b = bars[j].shape;
    const auto gap = [&](const Point& axis) {
      return std::abs(dot(b.center - a.center, axis)) - a.shadow(axis) - b.shadow(axis);
    };
    if (std::abs(dot(a.along, b.along)) < 0.98 || gap(a.along) > -a.section_size() / 2) return;
    for (const int k : {i, j}) visit(k, Pair{gap(bars[k].shape.across), gap(bars[k].shape.up())});
  });
}

}  // namespace

void for_each_near_pair(const std::vector<Bar>& bars,
                        const std::function<double(const Bar&)>& margin,
                        const std::function<void(int, int)>& visit) {
  std::vector<Box> boxes;
  for (const Bar& bar : bars) {
    Point half;
    for (int k = 0; k < 3; ++k) half[k] = (1 + 1e-6) * bar.shape.reach(k) + margin(bar);
    boxes.push_back({bar.shape.center - half, bar.shape.center + half});
  }
  solids::for_each_overlap(boxes, [&](int i, int j) { visit(std::min(i, j), std::max(i, j)); });
}

bool bars_touch(const Bar& a, const Bar& b) {
  if (a.profile == Profile::circle && b.profile == Profile::circle &&
      axis_distance(a.shape, b.shape) > (1 + 1e-6) * (a.shape.half[1] + b.shape.half[1]))
    return false;
  return solids::touch(solid_of(a.shape), solid_of(b.shape));
}

void measure_clearances(SegmentGraph& graph) {
  for_each_parallel_neighbour(graph.bars, 0.25, [&](int k, const Pair& gaps) {
    graph.bars[k].clearance = std::min(graph.bars[k].clearance, std::ranges::max(gaps));
  });
}

// Two ribbons on each of four sides carry the multipoles below the fourth order. A current at a
// distance D from the middle of a section of half-width a excites that order by (a / D)⁴.
std::vector<double> unresolved_proximity(const SegmentGraph& graph) {
  // In thicknesses: a longer side has a third ribbon.
  constexpr double longest_side = 1.2;
  std::vector<double> shares(graph.bars.size());
  for_each_parallel_neighbour(graph.bars, 1, [&](int k, const Pair& gaps) {
    const Bar& bar = graph.bars[k];
    const double half = bar.shape.half[gaps[0] > gaps[1] ? 2 : 1], gap = std::ranges::max(gaps);
    if (bar.profile != Profile::rectangle || 2 * half > longest_side * bar.thickness() || gap <= 0)
      return;
    shares[k] =
        std::max(shares[k], 2 * half / bar.shape.section_size() * std::pow(half / (half + gap), 4));
  });
  return shares;
}

void allow_for_crossings(SegmentGraph& graph) {
  std::vector<Bar>& bars = graph.bars;
  const auto margin = [](const Bar& bar) {
    return bar.profile == Profile::slab ? 0 : 2 * bar.shape.section_size();
  };
  for_each_near_pair(bars, margin, [&](int i, int j) {
    Bar &a = bars[i], &b = bars[j];
    if (a.from == b.from || a.from == b.to || a.to == b.from || a.to == b.to) return;
    if (a.profile == Profile::slab || b.profile == Profile::slab) return;
    b.crossing_length += unmirrored_length(a.shape, b.shape);
    a.crossing_length += unmirrored_length(b.shape, a.shape);
  });
}

}  // namespace stray::peec
