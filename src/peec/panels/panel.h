#pragma once

#include <optional>
#include <vector>

#include "peec/kernels/filament.h"

namespace stray::peec {

/// A flat piece of uniform charge or current: origin + a u + b v.
struct Panel {
  Point origin, u, v;  ///< in a rectangle, u and v are perpendicular
  bool is_triangle;

  /// The height that is used to choose its quadrature rule. A layer's two sheets have the same
  /// anchor, so that their errors cancel as their currents do.
  double anchor;

  static Panel rectangle(const Point& origin, const Point& u, const Point& v) {
    return {origin, u, v, false, origin[2] + (u[2] + v[2]) / 2};
  }

  /// A ribbon in the middle plane of a filament's wider side, with nearly its quadrupole moment.
  /// Where the section is nearly square, `in_width` may choose the side.
  static Panel of(const Filament& filament, std::optional<bool> in_width = {});

  Point at(double a, double b) const { return origin + a * u + b * v; }
  Point center() const { return is_triangle ? at(1.0 / 3, 1.0 / 3) : at(0.5, 0.5); }
  double area() const { return norm(cross(u, v)) / (is_triangle ? 2 : 1); }
  std::vector<Point> corners() const;

  /// From its centre to the furthest corner.
  double radius() const;
};

/// A panel in its own plane, with its corners anticlockwise. Side k starts at corner k.
struct FlatPanel {
  explicit FlatPanel(const Panel& panel);

  Point local(const Point& place) const {
    return {dot(place - origin, ex), dot(place - origin, ey), dot(place - origin, ez)};
  }

  Point origin, ex, ez, ey;
  int corners;
  double area;
  std::array<double, 4> a, b;                            ///< each corner's shares of u and v
  std::array<double, 4> x{}, y{}, length{}, nx{}, ny{};  ///< n is a side's outward normal
  double da_dx, da_dy, db_dy;
};

struct GaussPoint {
  Point place;
  double weight;  ///< those of a panel add up to 1
};

/// Exact for quadratics on each of its cells, which are no longer than `cell`.
std::vector<GaussPoint> cell_rule(const Panel& panel, double cell);

/// Points as a structure of arrays, for the vector instructions.
struct PointArrays {
  std::vector<double> x, y, z, values;

  size_t size() const { return x.size(); }
  void clear() { x.clear(), y.clear(), z.clear(); }
  void add(double at_x, double at_y, double at_z) {
    x.push_back(at_x), y.push_back(at_y), z.push_back(at_z);
  }
};

/// A rule for the potential of a neighbour. A triangle's last point has no weight.
using FineRule = std::array<GaussPoint, 8>;
FineRule fine_rule(const Panel& panel);

/// A finer rule for a triangle: a conical product of order² points.
std::vector<GaussPoint> conical_rule(const Panel& triangle, int order);

/// The mean of 1/r over a panel, at each point, in closed form (Wilton and others,
/// doi:10.1109/TAP.1984.1143304).
void mean_potentials(const Panel& panel, PointArrays& points);
void mean_potentials(const FlatPanel& panel, PointArrays& points);

}  // namespace stray::peec
