#include "problem/polygons/region.h"

#include <algorithm>

namespace stray::polygons {

void Bounds::add(const Pair& point) {
  for (const int k : {0, 1})
    low[k] = std::min(low[k], point[k]), high[k] = std::max(high[k], point[k]);
}

void Bounds::add(const Region& region) {
  for (const Polygon& polygon : region) {
    for (const Pair& point : polygon.front()) add(point);
  }
}

bool Bounds::meets(const Bounds& other, double margin) const {
  return low[0] <= other.high[0] + margin && other.low[0] <= high[0] + margin &&
         low[1] <= other.high[1] + margin && other.low[1] <= high[1] + margin;
}

Bounds bounds_of(const Ring& ring) {
  Bounds bounds;
  for (const Pair& point : ring) bounds.add(point);
  return bounds;
}

double area(const Ring& ring) {
  double twice = 0;
  for (size_t k = 2; k < ring.size(); ++k) twice += cross(ring[k - 1] - ring[0], ring[k] - ring[0]);
  return twice / 2;
}

double area(const Polygon& polygon) {
  double sum = 0;
  for (const Ring& ring : polygon) sum += area(ring);
  return sum;
}

double area(const Region& region) {
  double sum = 0;
  for (const Polygon& polygon : region) sum += area(polygon);
  return sum;
}

double perimeter(const Polygon& polygon) {
  double sum = 0;
  for (const Ring& ring : polygon) {
    for (size_t k = 0; k < ring.size(); ++k) sum += norm(ring[(k + 1) % ring.size()] - ring[k]);
  }
  return sum;
}

Pair centroid(const Region& region) {
  Pair moment{};
  for (const Polygon& polygon : region) {
    for (const Ring& ring : polygon) {
      for (size_t k = 2; k < ring.size(); ++k) {
        const double weight = cross(ring[k - 1] - ring[0], ring[k] - ring[0]) / 6;
        moment = moment + weight * (ring[0] + ring[k - 1] + ring[k]);
      }
    }
  }
  return 1 / area(region) * moment;
}

bool holds(const Polygon& polygon, const Pair& point) {
  bool inside = false;
  for (const Ring& ring : polygon) {
    for (size_t k = 0, j = ring.size() - 1; k < ring.size(); j = k++) {
      const Pair &a = ring[j], &b = ring[k];
      if ((a[1] > point[1]) != (b[1] > point[1]) && (cross(b - a, point - a) > 0) == (b[1] > a[1]))
        inside = !inside;
    }
  }
  return inside;
}

bool holds(const Region& region, const Pair& point) {
  return std::ranges::any_of(region, [&](const Polygon& one) { return holds(one, point); });
}

bool may_cross(const Polygon& polygon, const Bounds& box) {
  constexpr double rounding = 1e-10;
  for (const Ring& ring : polygon) {
    for (size_t k = 0, j = ring.size() - 1; k < ring.size(); j = k++) {
      Bounds side{ring[j], ring[j]};
      side.add(ring[k]);
      if (side.meets(box, rounding)) return true;
    }
  }
  return false;
}

double distance_to_segment(const Pair& point, const Pair& from, const Pair& to) {
  const Pair along = to - from;
  const double share = along == Pair{} ? 0 : dot(point - from, along) / dot(along, along);
  return norm(point - from - std::clamp(share, 0.0, 1.0) * along);
}

}  // namespace stray::polygons
