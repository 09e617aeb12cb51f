#pragma once

#include <cmath>
#include <vector>

#include "problem/polygons/pair.h"

// Areas in the plane, in metres. GEOS does the set operations.
namespace stray::polygons {

inline Pair operator+(const Pair& a, const Pair& b) {
  return {a[0] + b[0], a[1] + b[1]};
}
inline Pair operator-(const Pair& a, const Pair& b) {
  return {a[0] - b[0], a[1] - b[1]};
}
inline Pair operator*(double factor, const Pair& a) {
  return {factor * a[0], factor * a[1]};
}
inline double dot(const Pair& a, const Pair& b) {
  return a[0] * b[0] + a[1] * b[1];
}
inline double cross(const Pair& a, const Pair& b) {
  return a[0] * b[1] - a[1] * b[0];
}
inline double norm(const Pair& a) {
  return std::sqrt(dot(a, a));
}

/// Corners in order. The first is not repeated at the end.
using Ring = std::vector<Pair>;

/// Its outline and then its holes, each with the inside on its left.
using Polygon = std::vector<Ring>;

/// Polygons. In a result they do not overlap; in an argument of `united` they may.
using Region = std::vector<Polygon>;

struct Bounds {
  Pair low{HUGE_VAL, HUGE_VAL}, high{-HUGE_VAL, -HUGE_VAL};

  void add(const Pair& point);
  void add(const Region& region);
  bool meets(const Bounds& other, double margin = 0) const;
  bool holds(const Pair& point) const { return meets({point, point}); }
  Pair size() const { return high - low; }
  Ring corners() const { return {low, {high[0], low[1]}, high, {low[0], high[1]}}; }
};

Bounds bounds_of(const Ring& ring);

/// Positive for an anticlockwise ring.
double area(const Ring& ring);
double area(const Polygon& polygon);
double area(const Region& region);
double perimeter(const Polygon& polygon);
Pair centroid(const Region& region);

/// By the even-odd rule.
bool holds(const Polygon& polygon, const Pair& point);
bool holds(const Region& region, const Pair& point);

/// False only if none of the polygon's rings reaches into the box, which then lies wholly inside or
/// wholly outside. This is much faster than a set operation.
bool may_cross(const Polygon& polygon, const Bounds& box);

Pair inner_point(const Polygon& polygon);

double distance_to_segment(const Pair& point, const Pair& from, const Pair& to);

/// What any ring encloses. It may run either way, cross itself, or reach holes through slits.
Region enclosed(const Ring& ring);

/// Whether no ring crosses another or itself.
bool is_valid(const Polygon& polygon);

Region united(const Region& pieces);
Region intersected(const Region& a, const Region& b);
Region subtracted(const Region& a, const Region& b);
bool touch(const Region& a, const Region& b);

/// With round corners. A negative distance shrinks it.
Region grown(const Region& region, double distance);

/// All within `radius` of a path.
Region stroked(const Ring& path, double radius);

inline void append(Region& region, const Region& more) {
  region.insert(region.end(), more.begin(), more.end());
}

}  // namespace stray::polygons
