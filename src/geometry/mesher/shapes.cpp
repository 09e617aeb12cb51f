#include "geometry/mesher/shapes.h"

#include "geometry/paths/swept_paths.h"

namespace stray {
namespace {

using Eigen::Vector3d;
using namespace paths;

void turn_z_to(const Entities& entities, const Vector3d& about, const Vector3d& direction) {
  const Vector3d axis = Vector3d::UnitZ().cross(direction);
  if (axis.norm() > 1e-12 * direction.norm())
    occ::rotate(entities, about[0], about[1], about[2], axis[0], axis[1], axis[2],
                angle_between(Vector3d::UnitZ(), direction));
}

Entities fused(const Entities& pieces) {
  if (pieces.size() == 1) return pieces;
  Entities whole;
  std::vector<Entities> parents;
  occ::fuse({pieces.front()}, {pieces.begin() + 1, pieces.end()}, whole, parents);
  return whole;
}

std::pair<int, int> cylinder(const Vector3d& from, const Vector3d& to, double radius) {
  const Vector3d axis = to - from;
  return {3, occ::addCylinder(from[0], from[1], from[2], axis[0], axis[1], axis[2], radius)};
}

Entities jointed_wire(const Path& path, double radius) {
  Entities pieces;
  for (size_t k = 1; k < path.size(); ++k) {
    pieces.push_back(cylinder(path[k - 1], path[k], radius));
    if (k > 1)
      pieces.emplace_back(
          3, add_ball({path[k - 1], joint_in_radii * radius}, path[k] - path[k - 1], 1));
  }
  return fused(pieces);
}

/// Sweeps one disc along the straights and about the bends, so that the pieces share their faces.
Entities wire(const Path& path, double radius) {
  const std::vector<double> leads = bend_leads(path, radius);
  if (leads.empty()) return jointed_wire(path, radius);
  Entities front{{2, occ::addDisk(path[0][0], path[0][1], path[0][2], radius, radius)}}, pieces,
      swept;
  turn_z_to(front, path[0], path[1] - path[0]);
  const auto advance = [&] {
    front = {swept[0]};
    pieces.push_back(swept[1]);
  };
  for (size_t k = 1; k < path.size(); ++k) {
    const Vector3d in = (path[k] - path[k - 1]).normalized();
    const Vector3d straight = path[k] - path[k - 1] - (leads[k - 1] + leads[k]) * in;
    if (straight.norm() > 1e-5 * radius) {
      occ::extrude(front, straight[0], straight[1], straight[2], swept);
      advance();
    }
    if (k + 1 == path.size()) break;
    const auto [center, axis, turn] = bend_at(path, k, leads[k]);
    occ::revolve(front, center[0], center[1], center[2], axis[0], axis[1], axis[2], turn, swept);
    advance();
  }
  return pieces;
}

std::pair<int, int> prism(const Path& outline, const Vector3d& along) {
  std::vector<int> points, lines;
  for (const Vector3d& x : outline) points.push_back(occ::addPoint(x[0], x[1], x[2]));
  for (size_t k = 0; k < points.size(); ++k)
    lines.push_back(occ::addLine(points[k], points[(k + 1) % points.size()]));
  Entities swept;
  occ::extrude({{2, occ::addPlaneSurface({occ::addCurveLoop(lines)})}}, along[0], along[1],
               along[2], swept);
  return swept[1];
}

Entities trace(const Path& path, double width, double thickness,
               const std::optional<Point>& width_direction) {
  Entities bricks;
  for (const auto& [start, end, w, t] : bricks_along(path, width, thickness, width_direction))
    bricks.push_back(
        prism({start - w - t, start + w - t, start + w + t, start - w + t}, end - start));
  return fused(bricks);
}

struct Builder {
  double unit;

  Entities operator()(const Box& box) const {
    const Vector3d low = vector_of(box.low) / unit, size = vector_of(box.high) / unit - low;
    return {{3, occ::addBox(low[0], low[1], low[2], size[0], size[1], size[2])}};
  }
  Entities operator()(const Cylinder& c) const {
    return {cylinder(vector_of(c.from) / unit, vector_of(c.to) / unit, c.radius / unit)};
  }
  Entities operator()(const Sphere& s) const {
    return {{3, add_ball({vector_of(s.center), s.radius}, Vector3d::UnitZ(), unit)}};
  }
  Entities operator()(const Wire& w) const {
    return wire(corners_of(w.path, unit), w.radius / unit);
  }
  Entities operator()(const Trace& t) const {
    return trace(corners_of(t.path, unit), t.width / unit, t.thickness / unit, t.width_direction);
  }
  Entities operator()(const Prism& p) const {
    Path outline;
    for (const auto& [x, y] : p.points) outline.push_back(Vector3d(x, y, p.z) / unit);
    return {prism(outline, Vector3d(0, 0, p.thickness / unit))};
  }
  Entities operator()(const ImportedSolid&) const { return {}; }
};

struct Extent {
  Eigen::AlignedBox3d box;

  void add(const std::vector<Point>& points, double margin) {
    for (const Point& point : points)
      box.extend(Eigen::AlignedBox3d(vector_of(point).array() - margin,
                                     vector_of(point).array() + margin));
  }
  void operator()(const Box& b) { add({b.low, b.high}, 0); }
  void operator()(const Cylinder& c) { add({c.from, c.to}, c.radius); }
  void operator()(const Sphere& s) { add({s.center}, s.radius); }
  void operator()(const Wire& w) { add(w.path, w.radius); }
  void operator()(const Trace& t) { add(t.path, t.width / 2); }
  void operator()(const Prism& p) {
    for (const auto& [x, y] : p.points) add({{x, y, p.z}, {x, y, p.z + p.thickness}}, 0);
  }
  void operator()(const ImportedSolid&) {}
};

}  // namespace

Entities build_shape(const Shape& shape, double unit) {
  return std::visit(Builder{unit}, shape);
}

double extent_of_shapes(const Problem& problem) {
  Extent extent;
  for (const Body& body : problem.bodies) std::visit(extent, body.shape);
  return extent.box.diagonal().norm();
}

int add_ball(const Ball& ball, const Vector3d& axis, double unit) {
  const Vector3d center = ball.center / unit;
  const int tag = occ::addSphere(center[0], center[1], center[2], ball.radius / unit);
  turn_z_to({{3, tag}}, center, axis);
  return tag;
}

}  // namespace stray
