#include "geometry/paths/swept_paths.h"

#include <numbers>

namespace stray::paths {
namespace {

using Eigen::Vector3d;

Path opened(Path path) {
  if (path.size() < 4 || (path.front() - path.back()).norm() > 1e-7) return path;
  path.front() = (path[0] + path[1]) / 2;
  if (angle_between(path.back() - path[path.size() - 2], path.front() - path.back()) < 1e-6)
    path.pop_back();
  path.push_back(path.front());
  return path;
}

}  // namespace

double angle_between(const Vector3d& a, const Vector3d& b) {
  return std::atan2(a.cross(b).norm(), a.dot(b));
}

Path corners_of(const std::vector<Point>& points, double unit) {
  Path path;
  for (const Point& point : points) {
    const Vector3d next = Vector3d(point.data()) / unit;
    const double turn =
        path.size() < 2 ? 1
                        : angle_between(path.back() - path[path.size() - 2], next - path.back());
    if (turn > std::numbers::pi - 1e-3)
      throw std::invalid_argument("its path doubles back on itself. Move the return leg aside");
    if (turn < 1e-6) path.pop_back();
    path.push_back(next);
  }
  return opened(path);
}

Path in_metres(const std::vector<Point>& points) {
  // The tolerance for the ends of a closed path is relative to this unit.
  constexpr double millimetre = 1e-3;
  Path path = corners_of(points, millimetre);
  for (Vector3d& corner : path) corner *= millimetre;
  return path;
}

std::vector<double> bend_leads(const Path& path, double radius) {
  const size_t last = path.size() - 1;
  std::vector<double> leads(path.size(), 0.0);
  for (size_t k = 1; k < last; ++k) {
    const Vector3d in = path[k] - path[k - 1], out = path[k + 1] - path[k];
    const double turn = angle_between(in, out), slope = std::tan(turn / 2);
    const double room =
        std::min(in.norm() * (k == 1 ? 0.8 : 0.5), out.norm() * (k + 1 == last ? 0.8 : 0.5));
    // A slight bend is lengthened to the length of an element.
    leads[k] = std::min(room, radius * slope * std::max(1.5, 1 / turn));
    if (room - leads[k] < 0.15 * radius) leads[k] = room;
    if (leads[k] < 1.1 * radius * slope) return {};
  }
  return leads;
}

Bend bend_at(const Path& path, size_t corner, double lead) {
  const Vector3d in = (path[corner] - path[corner - 1]).normalized(),
                 out = path[corner + 1] - path[corner], axis = in.cross(out).normalized();
  const double turn = angle_between(in, out);
  return {path[corner] - lead * in + lead / std::tan(turn / 2) * axis.cross(in), axis, turn};
}

std::vector<Brick> bricks_along(const Path& path, double width, double thickness,
                                const std::optional<Point>& width_direction) {
  std::vector<Brick> bricks;
  Vector3d across = Vector3d::UnitX();
  for (size_t k = 1; k < path.size(); ++k) {
    const Vector3d along = (path[k] - path[k - 1]).normalized();
    const Vector3d wanted = width_direction ? Vector3d(width_direction->data()).normalized()
                                            : Vector3d::UnitZ().cross(along);
    const Vector3d square = wanted - along * along.dot(wanted);
    if (square.norm() < 1e-6 && width_direction)
      throw std::invalid_argument("its `width_direction` runs along the path. Give one across it");
    across = (square.norm() < 1e-6 ? across - along * along.dot(across) : square).normalized();
    const Vector3d w = across * width / 2, t = along.cross(across) * thickness / 2;
    const auto overrun = [&](size_t corner) {
      if (corner == 0 || corner + 1 == path.size()) return 0.0;
      const Vector3d in = path[corner] - path[corner - 1], out = path[corner + 1] - path[corner];
      const Vector3d inward = along.cross(in.cross(out)).normalized();
      const double slope = std::tan(angle_between(in, out) / 2);
      return (std::abs(w.dot(inward)) + std::abs(t.dot(inward))) * std::min(slope, 1 / slope);
    };
    bricks.push_back({path[k - 1] - overrun(k - 1) * along, path[k] + overrun(k) * along, w, t});
  }
  return bricks;
}

}  // namespace stray::paths
