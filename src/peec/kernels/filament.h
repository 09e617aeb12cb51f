#pragma once

#include "peec/operators/support.h"

namespace stray::peec {

/// A brick that carries a uniform current along its length, or a uniform charge.
struct Filament {
  Point center;
  Point along, across;  ///< unit vectors: of its length and of its width
  Point half;           ///< half its length, width and thickness

  Point up() const { return cross(along, across); }
  Point end(double side) const { return center + side * half[0] * along; }

  /// Half the length of its projection on a unit vector, or on an axis.
  double shadow(const Point& on) const {
    return dot(half,
               {std::abs(dot(along, on)), std::abs(dot(across, on)), std::abs(dot(up(), on))});
  }
  double reach(int axis) const {
    return dot(half, {std::abs(along[axis]), std::abs(across[axis]), std::abs(up()[axis])});
  }

  double section_size() const { return 2 * std::max(half[1], half[2]); }
};

}  // namespace stray::peec
