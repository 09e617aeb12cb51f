#pragma once

#include <algorithm>

#include "problem/vectors.h"

namespace stray::peec {

using namespace vectors;

/// Consecutive rows or columns.
struct Range {
  int first, count;
};

/// Where an unknown lies: at a point, or in a box. A long element also gives its axis, and how far
/// it reaches from that, so that a bundle of them compresses although their boxes overlap.
struct Support {
  Point center;
  Point half{};  ///< of its bounding box
  Point span{};  ///< from the centre to one end of the axis
  double radius = norm(half);

  /// Such supports come last, in clusters of their own, so that a product can leave them out.
  bool is_optional = false;
};

/// The least distance between two line segments, each given by its centre and its span.
inline double distance_between(const Point& center_a, const Point& span_a, const Point& center_b,
                               const Point& span_b) {
  const Point r = center_b - center_a;
  const double aa = dot(span_a, span_a), bb = dot(span_b, span_b), ab = dot(span_a, span_b);
  const double ra = dot(r, span_a), rb = dot(r, span_b);
  const auto within = [](double top, double bottom) {
    return bottom > 0 ? std::clamp(top / bottom, -1.0, 1.0) : 0.0;
  };
  const double t = within(ab * within(ra * bb - rb * ab, aa * bb - ab * ab) - rb, bb);
  return norm(r + t * span_b - within(ab * t + ra, aa) * span_a);
}

}  // namespace stray::peec
