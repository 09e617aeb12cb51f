#include "geometry/checks/convex_pieces.h"

#include <map>

#include "geometry/paths/swept_paths.h"
#include "problem/polygons/region.h"

namespace stray {
namespace {

using Eigen::Vector3d;

Convex rod(const Vector3d& from, const Vector3d& to, double radius) {
  return Convex({from, to}, radius, to - from);
}

/// Cuts the outline along x into trapezoids, each of which lies between two of its sides.
std::vector<Convex> trapezoids(const Prism& prism) {
  const std::vector<Pair>& points = prism.points;
  const auto end_of = [&](size_t side) { return points[(side + 1) % points.size()]; };
  const auto height = [&](size_t side, double x) {
    const Pair a = points[side], b = end_of(side);
    return std::lerp(a[1], b[1], (x - a[0]) / (b[0] - a[0]));
  };
  std::vector<double> cuts;
  for (const Pair& point : points) cuts.push_back(point[0]);
  std::ranges::sort(cuts);
  std::vector<std::pair<std::pair<size_t, size_t>, Pair>> spans;
  std::map<std::pair<size_t, size_t>, size_t> last_span;
  for (size_t k = 1; k < cuts.size(); ++k) {
    const double left = cuts[k - 1], right = cuts[k];
    if (left == right) continue;
    std::vector<std::pair<double, size_t>> crossed;
    for (size_t side = 0; side < points.size(); ++side) {
      if ((points[side][0] <= left) != (end_of(side)[0] <= left))
        crossed.emplace_back(height(side, (left + right) / 2), side);
    }
    std::ranges::sort(crossed);
    for (size_t n = 1; n < crossed.size(); n += 2) {
      const std::pair sides{crossed[n - 1].second, crossed[n].second};
      const auto last = last_span.find(sides);
      if (last != last_span.end() && spans[last->second].second[1] == left) {
        spans[last->second].second[1] = right;
      } else {
        last_span[sides] = spans.size();
        spans.emplace_back(sides, Pair{left, right});
      }
    }
  }
  std::vector<Convex> pieces;
  for (const auto& [sides, span] : spans) {
    std::vector<Vector3d> corners;
    for (const size_t side : {sides.first, sides.second}) {
      for (const double x : span) {
        for (const double z : {prism.z, prism.z + prism.thickness})
          corners.emplace_back(x, height(side, x), z);
      }
    }
    pieces.emplace_back(std::move(corners));
  }
  return pieces;
}

struct PiecesOf {
  std::vector<Convex> operator()(const Box& box) const {
    const Eigen::AlignedBox3d bounds(vector_of(box.low), vector_of(box.high));
    std::vector<Vector3d> corners;
    for (int k = 0; k < 8; ++k)
      corners.push_back(bounds.corner(static_cast<Eigen::AlignedBox3d::CornerType>(k)));
    return {Convex(corners)};
  }
  std::vector<Convex> operator()(const Cylinder& c) const {
    return {rod(vector_of(c.from), vector_of(c.to), c.radius)};
  }
  std::vector<Convex> operator()(const Sphere& s) const {
    return {Convex({vector_of(s.center)}, s.radius)};
  }
  std::vector<Convex> operator()(const Wire& wire) const {
    // Chosen: chords of this angle stay within 0.3 % of the bend's radius.
    constexpr double chord_angle = 0.15;
    const paths::Path path = paths::in_metres(wire.path);
    const std::vector<double> leads = paths::bend_leads(path, wire.radius);
    std::vector<Convex> pieces;
    Vector3d front = path.front();
    const auto run_to = [&](const Vector3d& place) {
      if ((place - front).norm() > 1e-5 * wire.radius)
        pieces.push_back(rod(front, place, wire.radius));
      front = place;
    };
    for (size_t k = 1; k + 1 < path.size(); ++k) {
      if (leads.empty()) {
        run_to(path[k]);
        pieces.push_back(Convex({path[k]}, paths::joint_in_radii * wire.radius));
        continue;
      }
      run_to(path[k] - leads[k] * (path[k] - path[k - 1]).normalized());
      const auto [center, axis, turn] = paths::bend_at(path, k, leads[k]);
      const double chords = std::ceil(turn / chord_angle);
      const Eigen::AngleAxisd step(turn / chords, axis);
      for (int n = 0; n < chords; ++n) run_to(center + step * (front - center));
    }
    run_to(path.back());
    return pieces;
  }
  std::vector<Convex> operator()(const Trace& trace) const {
    std::vector<Convex> pieces;
    for (const auto& [start, end, w, t] : paths::bricks_along(
             paths::in_metres(trace.path), trace.width, trace.thickness, trace.width_direction))
      pieces.push_back(Convex({start - w - t, start + w - t, start + w + t, start - w + t,
                               end - w - t, end + w - t, end + w + t, end - w + t}));
    return pieces;
  }
  std::vector<Convex> operator()(const Prism& prism) const { return trapezoids(prism); }
  std::vector<Convex> operator()(const ImportedSolid&) const { return {}; }
};

struct ThicknessOf {
  double operator()(const Box& box) const {
    return 1 / (vector_of(box.high) - vector_of(box.low)).cwiseInverse().sum();
  }
  double operator()(const Cylinder& c) const {
    return 1 / (1 / c.radius + 1 / (vector_of(c.to) - vector_of(c.from)).norm());
  }
  double operator()(const Sphere& s) const { return 2 * s.radius / 3; }
  double operator()(const Wire& w) const { return w.radius; }
  double operator()(const Trace& t) const { return 1 / (1 / t.width + 1 / t.thickness); }
  double operator()(const Prism& p) const {
    const double area = std::abs(polygons::area(p.points));
    return 1 / (1 / p.thickness + polygons::perimeter(polygons::Polygon{p.points}) / (2 * area));
  }
  double operator()(const ImportedSolid&) const { return 0; }
};

}  // namespace

std::vector<Convex> convex_pieces(const Shape& shape) {
  return std::visit(PiecesOf{}, shape);
}

double shape_thickness(const Shape& shape) {
  return std::visit(ThicknessOf{}, shape);
}

}  // namespace stray
