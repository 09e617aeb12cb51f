#include "geometry/mesher/shapes.h"

#include <numbers>

namespace stray {
namespace {

using Eigen::Vector3d;
using Path = std::vector<Vector3d>;

double angle_between(const Vector3d& a, const Vector3d& b) {
  return std::atan2(a.cross(b).norm(), a.dot(b));
}

/// Without the points at which it runs straight on.
Path corners_of(const std::vector<Point>& points, double unit) {
  Path path;
  for (const Point& point : points) {
    const Vector3d next = vector_of(point) / unit;
    const double turn =
        path.size() < 2 ? 1
                        : angle_between(path.back() - path[path.size() - 2], next - path.back());
    if (turn > std::numbers::pi - 1e-3)
      throw std::invalid_argument("its path doubles back on itself. Move the return leg aside");
    if (turn < 1e-6) path.pop_back();
    path.push_back(next);
  }
  return path;
}

/// A closed path is made to start halfway along a side, so that each corner is an inner one.
Path opened(Path path) {
  if (path.size() < 4 || (path.front() - path.back()).norm() > 1e-7) return path;
  path.front() = (path[0] + path[1]) / 2;
  if (angle_between(path.back() - path[path.size() - 2], path.front() - path.back()) < 1e-6)
    path.pop_back();
  path.push_back(path.front());
  return path;
}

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

/// How far before each corner a wire starts to bend; empty if a corner has no room for a bend.
std::vector<double> bend_leads(const Path& path, double radius) {
  const size_t last = path.size() - 1;
  std::vector<double> leads(path.size(), 0.0);
  for (size_t k = 1; k < last; ++k) {
    const Vector3d in = path[k] - path[k - 1], out = path[k + 1] - path[k];
    const double turn = angle_between(in, out), slope = std::tan(turn / 2);
    const double room =
        std::min(in.norm() * (k == 1 ? 0.8 : 0.5), out.norm() * (k + 1 == last ? 0.8 : 0.5));
    // A slight bend is drawn out to the length of an element.
    leads[k] = std::min(room, radius * slope * std::max(1.5, 1 / turn));
    if (room - leads[k] < 0.15 * radius) leads[k] = room;
    if (leads[k] < 1.1 * radius * slope) return {};
  }
  return leads;
}

/// Cylinders with a ball at each corner. A ball of just the wire's radius would only graze them.
Entities jointed_wire(const Path& path, double radius) {
  Entities pieces;
  for (size_t k = 1; k < path.size(); ++k) {
    pieces.push_back(cylinder(path[k - 1], path[k], radius));
    if (k > 1)
      pieces.emplace_back(3, add_ball({path[k - 1], 1.08 * radius}, path[k] - path[k - 1], 1));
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
    const Vector3d out = path[k + 1] - path[k], axis = in.cross(out).normalized();
    const double turn = angle_between(in, out);
    const Vector3d center =
        path[k] - leads[k] * in + leads[k] / std::tan(turn / 2) * axis.cross(in);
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

/// A brick for each segment, drawn out at the corners as far as a mitre would reach.
Entities trace(const Path& path, double width, double thickness,
               const std::optional<Point>& width_direction) {
  Entities bricks;
  Vector3d across = Vector3d::UnitX();
  for (size_t k = 1; k < path.size(); ++k) {
    const Vector3d along = (path[k] - path[k - 1]).normalized();
    const Vector3d wanted =
        width_direction ? vector_of(*width_direction).normalized() : Vector3d::UnitZ().cross(along);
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
    const Vector3d start = path[k - 1] - overrun(k - 1) * along, end = path[k] + overrun(k) * along;
    bricks.push_back(
        prism({start - w - t, start + w - t, start + w + t, start - w + t}, end - start));
  }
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
    return wire(opened(corners_of(w.path, unit)), w.radius / unit);
  }
  Entities operator()(const Trace& t) const {
    return trace(opened(corners_of(t.path, unit)), t.width / unit, t.thickness / unit,
                 t.width_direction);
  }
  Entities operator()(const Prism& p) const {
    std::vector<int> corners, sides;
    for (const auto& [x, y] : p.points)
      corners.push_back(occ::addPoint(x / unit, y / unit, p.z / unit));
    for (size_t k = 0; k < corners.size(); ++k)
      sides.push_back(occ::addLine(corners[k], corners[(k + 1) % corners.size()]));
    Entities made;
    occ::extrude({{2, occ::addPlaneSurface({occ::addCurveLoop(sides)})}}, 0, 0, p.thickness / unit,
                 made);
    std::erase_if(made, [](const auto& entity) { return entity.first != 3; });
    return made;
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

double extent_of_shapes(const Model& model) {
  Extent extent;
  for (const Body& body : model.bodies) std::visit(extent, body.shape);
  return extent.box.diagonal().norm();
}

int add_ball(const Ball& ball, const Vector3d& axis, double unit) {
  const Vector3d center = ball.center / unit;
  const int tag = occ::addSphere(center[0], center[1], center[2], ball.radius / unit);
  turn_z_to({{3, tag}}, center, axis);
  return tag;
}

}  // namespace stray
