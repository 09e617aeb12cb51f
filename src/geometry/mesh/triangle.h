#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <array>

namespace stray {

using Corners = std::array<Eigen::Vector3d, 3>;

/// Whether the point lies over the triangle, or outside by at most `slack` of its size.
inline bool lies_over(const Corners& corners, const Eigen::Vector3d& point, double slack) {
  const Eigen::Vector3d area = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
  for (int i = 0; i < 3; ++i) {
    const Eigen::Vector3d wedge = (corners[(i + 1) % 3] - corners[i]).cross(point - corners[i]);
    if (wedge.dot(area) < -slack * area.squaredNorm()) return false;
  }
  return area.squaredNorm() > 0;
}

inline Eigen::Vector3d nearest_on_triangle(const Corners& corners, const Eigen::Vector3d& point) {
  if (lies_over(corners, point, 0)) {
    const Eigen::Vector3d area = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
    return point - area * (area.dot(point - corners[0]) / area.squaredNorm());
  }
  Eigen::Vector3d nearest = corners[0];
  for (int i = 0; i < 3; ++i) {
    const Eigen::Vector3d side = corners[(i + 1) % 3] - corners[i];
    const Eigen::Vector3d candidate =
        corners[i] + side * std::clamp(side.dot(point - corners[i]) / side.squaredNorm(), 0.0, 1.0);
    if ((candidate - point).squaredNorm() < (nearest - point).squaredNorm()) nearest = candidate;
  }
  return nearest;
}

/// Positive from behind. Over a closed surface it adds up to 4π inside and to 0 outside.
inline double solid_angle(const Corners& corners, const Eigen::Vector3d& from) {
  const Eigen::Vector3d a = (corners[0] - from).normalized(), b = (corners[1] - from).normalized(),
                        c = (corners[2] - from).normalized();
  return 2 * std::atan2(a.dot(b.cross(c)), 1 + a.dot(b) + b.dot(c) + c.dot(a));
}

}  // namespace stray
