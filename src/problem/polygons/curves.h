#pragma once

#include "problem/polygons/region.h"

namespace stray::polygons {

/// Turned about the origin from +x toward +y.
Pair turned(const Pair& point, double radians);

Ring regular_polygon(const Pair& center, double circumradius, int sides, double first_angle = 0);

/// A polygon with the circle's area.
Ring circle(const Pair& center, double radius);

/// These are paths, with both of their ends.
Ring arc_about(const Pair& center, const Pair& start, double radians);
Ring arc_through(const Pair& start, const Pair& middle, const Pair& end);
Ring cubic_bezier(const Ring& four_controls);

/// With as few corners as keep each ring within about `tolerance` of where it was, and with the
/// same area (after Kronenfeld and others, doi:10.1080/23729333.2019.1631535). Smaller rings are
/// removed. A polygon keeps its holes and stays in one piece.
Region simplified(const Region& region, double tolerance);

}  // namespace stray::polygons
