#pragma once

#include <cmath>

#include "problem/point.h"

// Arithmetic on points. A layer that wants it says `using namespace vectors`.
namespace stray::vectors {

inline Point operator+(const Point& a, const Point& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
inline Point operator-(const Point& a, const Point& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
inline Point operator*(double factor, const Point& a) {
  return {factor * a[0], factor * a[1], factor * a[2]};
}
inline double dot(const Point& a, const Point& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
inline Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
inline double norm(const Point& a) {
  return std::sqrt(dot(a, a));
}
inline Point unit(const Point& a) {
  const double length = norm(a);
  return {a[0] / length, a[1] / length, a[2] / length};
}

/// Where a width lies by default: level, or along x for an upright length.
inline Point level_direction(const Point& along) {
  const Point level = cross({0, 0, 1}, along);
  return norm(level) < 1e-6 ? unit(Point{1, 0, 0} - along[0] * along) : unit(level);
}

}  // namespace stray::vectors
