#pragma once

#include <Eigen/Core>

#include "problem/point.h"

namespace stray {

using Vector3 = Eigen::Vector3d;
using Matrix3 = Eigen::Matrix3d;

inline Vector3 vector_of(const Point& point) {
  return Vector3(point.data());
}

inline Point point_of(const Vector3& x) {
  return {x[0], x[1], x[2]};
}

}  // namespace stray
