#pragma once

#include <algorithm>

#include "problem/vectors.h"

namespace stray::peec {

using namespace vectors;

/// A brick that carries a uniform current along its length, or a uniform charge.
struct Filament {
  Point center;
  Point along, across;  ///< unit vectors: of its length and of its width
  Point half;           ///< half its length, width and thickness

  Point up() const { return cross(along, across); }
  Point end(double side) const { return center + side * half[0] * along; }

  /// Half the length of its shadow on a unit vector, or on an axis.
  double shadow(const Point& on) const {
    return dot(half,
               {std::abs(dot(along, on)), std::abs(dot(across, on)), std::abs(dot(up(), on))});
  }
  double reach(int axis) const {
    return dot(half, {std::abs(along[axis]), std::abs(across[axis]), std::abs(up()[axis])});
  }

  double section_size() const { return 2 * std::max(half[1], half[2]); }
};

/// Between the nearest points of two straight pieces, each given by its middle and by the vector
/// from there to one end.
double distance_between(const Point& center_a, const Point& half_a, const Point& center_b,
                        const Point& half_b);

}  // namespace stray::peec
