#pragma once

#include <functional>
#include <vector>

#include "problem/problem.h"
#include "problem/vectors.h"

// The solid geometry that is needed to turn a network into bodies.
namespace stray::solids {

using namespace vectors;

/// A box at any angle.
struct Brick {
  Point center;
  std::array<Point, 3> axes;  ///< along its length, width and thickness
  Point half;                 ///< half its size along each

  Point local(const Point& place) const;
  Point global(const Point& local) const;

  /// Half the length of its projection on a unit vector.
  double shadow(const Point& direction) const;

  /// Its axis-aligned bounding box, scaled about the centre.
  Box bounds(double scale = 1) const;

  /// Gaps below this are rounding errors.
  double slack() const;
};

/// Goes through a brick's thickness. In the brick's own coordinates.
struct Hole {
  int line;
  bool round;
  std::array<double, 2> center, half;
};

struct Solid : Brick {
  std::vector<Hole> holes;

  bool in_hole(const Point& place) const;

  /// Includes its surface.
  bool holds(const Point& place) const;
};

/// Whether they overlap or share a point.
bool touch(const Solid& a, const Solid& b);

/// Visits each pair of boxes that overlap once, grouped by the first of the two. This is sweep and
/// prune, along the axis on which the boxes are least crowded.
void for_each_overlap(const std::vector<Box>& boxes, const std::function<void(int, int)>& visit);

}  // namespace stray::solids
