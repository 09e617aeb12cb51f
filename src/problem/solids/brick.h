#pragma once

#include <vector>

#include "problem/vectors.h"

// The little solid geometry that turning a network into bodies needs.
namespace stray::solids {

using namespace vectors;

/// A box at any angle.
struct Brick {
  Point center;
  std::array<Point, 3> axes;  ///< along its length, width and thickness
  Point half;                 ///< half its size along each

  Point local(const Point& place) const;
  Point global(const Point& local) const;

  /// Half the length of its shadow on a unit vector.
  double shadow(const Point& direction) const;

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

  /// Its surface counts.
  bool holds(const Point& place) const;
};

/// Whether they overlap or share a point.
bool touch(const Solid& a, const Solid& b);

}  // namespace stray::solids
