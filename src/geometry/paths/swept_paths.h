#pragma once

#include <Eigen/Geometry>
#include <optional>
#include <vector>

#include "problem/point.h"

// How a `wire` and a `trace` follow their paths. Lengths are in any one unit.
namespace stray::paths {

using Path = std::vector<Eigen::Vector3d>;

double angle_between(const Eigen::Vector3d& a, const Eigen::Vector3d& b);

/// In `unit`s, without the points at which it runs straight on. A closed path starts halfway along
/// a side, so that each corner is an inner one. Throws std::invalid_argument.
Path corners_of(const std::vector<Point>& points, double unit);

/// The same in metres.
Path in_metres(const std::vector<Point>& points);

/// How far before each corner a wire starts to bend; empty if a corner has no room for a bend.
std::vector<double> bend_leads(const Path& path, double radius);

/// Such a wire is cylinders with a ball at each corner. A ball of just the wire's radius would only
/// graze them.
inline constexpr double joint_in_radii = 1.08;

struct Bend {
  Eigen::Vector3d center, axis;
  double turn;
};
Bend bend_at(const Path& path, size_t corner, double lead);

struct Brick {
  Eigen::Vector3d start, end, half_width, half_thickness;
};

/// One for each segment of a trace, drawn out at the corners as far as a mitre would reach. Throws
/// std::invalid_argument.
std::vector<Brick> bricks_along(const Path& path, double width, double thickness,
                                const std::optional<Point>& width_direction);

}  // namespace stray::paths
