#pragma once

#include "peec/operators/fft/splitting.h"

// A gradient with respect to a panel has nine components: x, y and z of its origin, u and v.
namespace stray::peec {

using PanelGradient = std::array<double, 9>;

/// A quadrature point, which moves with its panel.
struct CarriedPoint {
  Point place;
  Point shares;  ///< of origin, u and v in its place, times its weight
};

std::vector<CarriedPoint> carried_points(const Panel& panel, std::span<const GaussPoint> rule);

/// Points in the field of one panel, with the gradient of its potential at each.
class GradientPoints {
 public:
  void clear() { points_.clear(); }
  void add(std::span<const CarriedPoint> rule) {
    for (const CarriedPoint& point : rule)
      points_.add(point.place[0], point.place[1], point.place[2]);
  }

  /// Sets the gradients of the short-range part of 1/r. For a close panel, 1/r itself is left out.
  void set_short_range(std::span<const CarriedPoint> source, double cutoff, bool is_close);

  /// Sets the gradients of `mean_potentials`.
  void set_closed_form(const Panel& source);

  /// Integrates over the next points, starting from the first. It adds the gradients with respect
  /// to the source and to the points' own panel.
  void integrate(std::span<const CarriedPoint> rule, PanelGradient& by_source,
                 PanelGradient& by_target);

 private:
  PointArrays points_;  ///< with nine values for each: all of the first, then all of the second
  size_t next_ = 0;
};

}  // namespace stray::peec
