#pragma once

#include <vector>

#include "peec/kernels/filament.h"

namespace stray::peec {

/// A flat piece of uniform charge or current: origin + a u + b v.
struct Panel {
  Point origin, u, v;  ///< in a rectangle, u and v are square to each other
  bool is_triangle;

  /// The height at which it counts when a rule of integration is chosen. A layer's two sheets have
  /// the same, so that their errors cancel as their currents do.
  double anchor;

  static Panel rectangle(const Point& origin, const Point& u, const Point& v) {
    return {origin, u, v, false, origin[2] + (u[2] + v[2]) / 2};
  }

  /// A ribbon in the middle plane of a filament's wider side, with nearly its quadrupole moment.
  static Panel of(const Filament& filament);

  /// The same in the plane of its width or its thickness, of which neither is much the larger.
  static Panel of(const Filament& filament, bool in_width);

  Point at(double a, double b) const { return origin + a * u + b * v; }
  Point center() const { return is_triangle ? at(1.0 / 3, 1.0 / 3) : at(0.5, 0.5); }
  double area() const { return norm(cross(u, v)) / (is_triangle ? 2 : 1); }
  std::vector<Point> corners() const;

  /// From its centre to the furthest corner.
  double radius() const;
};

struct GaussPoint {
  Point place;
  double weight;  ///< those of a panel add up to 1
};

/// Exact for quadratics on each of its cells, which are no longer than `cell`.
std::vector<GaussPoint> cell_rule(const Panel& panel, double cell);

/// Points, with an array for each number.
struct PointArrays {
  std::vector<double> x, y, z, values;

  size_t size() const { return x.size(); }
  void clear() { x.clear(), y.clear(), z.clear(); }
  void add(double at_x, double at_y, double at_z) {
    x.push_back(at_x), y.push_back(at_y), z.push_back(at_z);
  }
};

/// For the potential of a neighbour. A triangle's last point has no weight.
using FineRule = std::array<GaussPoint, 8>;
FineRule fine_rule(const Panel& panel);

/// The same for a triangle that needs more: order² points of a conical product rule.
std::vector<GaussPoint> conical_rule(const Panel& triangle, int order);

/// The mean of 1/r over a panel, at each point, in closed form (Wilton and others,
/// doi:10.1109/TAP.1984.1143304).
void mean_potentials(const Panel& panel, PointArrays& points);

}  // namespace stray::peec
