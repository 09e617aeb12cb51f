#include "problem/solids/brick.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace stray::solids {
namespace {

/// The separating axis theorem: two boxes are apart if their projections are, on a normal of one or
/// on the cross product of two edges.
bool boxes_touch(const Brick& a, const Brick& b) {
  const auto apart = [&](const Point& direction) {
    if (norm(direction) < 1e-6) return false;
    const Point axis = unit(direction);
    return std::abs(dot(a.center - b.center, axis)) >
           a.shadow(axis) + b.shadow(axis) + std::min(a.slack(), b.slack());
  };
  for (int i = 0; i < 3; ++i) {
    if (apart(a.axes[i]) || apart(b.axes[i])) return false;
    for (const Point& axis : b.axes) {
      if (apart(cross(a.axes[i], axis))) return false;
    }
  }
  return true;
}

/// Whether `other` lies in holes within the plate's thickness. Its corners there are tested, and
/// the midpoint of each two.
bool passes_through_hole(const Solid& plate, const Brick& other) {
  if (plate.holes.empty()) return false;
  const auto corner = [&](int bits) {
    Point x = other.half;
    for (int k = 0; k < 3; ++k) x[k] *= (bits >> k & 1) != 0 ? 1 : -1;
    return other.global(x);
  };
  const double top = plate.half[2] + plate.slack();
  std::vector<Point> corners;
  for (int bits = 0; bits < 8; ++bits) {
    const double z = plate.local(corner(bits))[2];
    if (std::abs(z) <= top) corners.push_back(corner(bits));
    for (const int step : {1, 2, 4}) {
      const double next = plate.local(corner(bits | step))[2];
      for (const double level : {-top, top}) {
        if ((z < level) == (next < level)) continue;
        corners.push_back(corner(bits) +
                          (level - z) / (next - z) * (corner(bits | step) - corner(bits)));
      }
    }
  }
  for (size_t i = 0; i < corners.size(); ++i) {
    for (size_t j = 0; j <= i; ++j) {
      if (!plate.in_hole(0.5 * (corners[i] + corners[j]))) return false;
    }
  }
  return true;
}

}  // namespace

Point Brick::local(const Point& place) const {
  const Point offset = place - center;
  return {dot(offset, axes[0]), dot(offset, axes[1]), dot(offset, axes[2])};
}

Point Brick::global(const Point& local) const {
  return center + local[0] * axes[0] + local[1] * axes[1] + local[2] * axes[2];
}

double Brick::shadow(const Point& direction) const {
  double sum = 0;
  for (int k = 0; k < 3; ++k) sum += half[k] * std::abs(dot(axes[k], direction));
  return sum;
}

Box Brick::bounds(double scale) const {
  const Point reach = scale * Point{shadow({1, 0, 0}), shadow({0, 1, 0}), shadow({0, 0, 1})};
  return {center - reach, center + reach};
}

double Brick::slack() const {
  return 1e-5 * std::ranges::min(half);
}

bool Solid::in_hole(const Point& place) const {
  const Point x = local(place);
  return std::ranges::any_of(holes, [&](const Hole& hole) {
    const double u = std::abs(x[0] - hole.center[0]) + slack(),
                 v = std::abs(x[1] - hole.center[1]) + slack();
    return hole.round ? std::hypot(u, v) < hole.half[0] : u < hole.half[0] && v < hole.half[1];
  });
}

bool Solid::holds(const Point& place) const {
  const Point x = local(place);
  for (int k = 0; k < 3; ++k) {
    if (std::abs(x[k]) > half[k] + slack()) return false;
  }
  return !in_hole(place);
}

bool touch(const Solid& a, const Solid& b) {
  return boxes_touch(a, b) && !passes_through_hole(a, b) && !passes_through_hole(b, a);
}

void for_each_overlap(const std::vector<Box>& boxes, const std::function<void(int, int)>& visit) {
  Point crowding{};
  for (const Box& box : boxes) crowding = crowding + (box.high - box.low);
  for (int k = 0; k < 3 && !boxes.empty(); ++k) {
    const auto [first, last] =
        std::ranges::minmax(boxes, {}, [&](const Box& box) { return box.low[k]; });
    crowding[k] /= last.high[k] - first.low[k];
  }
  const auto axis = std::ranges::min_element(crowding) - crowding.begin();
  std::vector<int> order(boxes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int k) { return boxes[k].low[axis]; });
  for (auto i = order.begin(); i != order.end(); ++i) {
    const Box& a = boxes[*i];
    for (auto j = i + 1; j != order.end() && boxes[*j].low[axis] <= a.high[axis]; ++j) {
      const Box& b = boxes[*j];
      const auto meet = [&](int k) { return b.low[k] <= a.high[k] && a.low[k] <= b.high[k]; };
      if (meet(0) && meet(1) && meet(2)) visit(*i, *j);
    }
  }
}

}  // namespace stray::solids
