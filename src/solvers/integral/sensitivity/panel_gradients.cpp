#include "solvers/integral/sensitivity/panel_gradients.h"

#include <Eigen/Geometry>

namespace stray::integral {

using Eigen::Vector3d;

CarriedPanel::CarriedPanel(const Panel& panel, std::span<const GaussPoint> rule)
    : panel_(panel), area_(panel.area()) {
  const Vector3d u(panel.u.data()), v(panel.v.data()), twice = u.cross(v);
  normal_ = twice.normalized();
  slopes_ << Vector3d::Zero(), v.cross(normal_) / twice.norm(), normal_.cross(u) / twice.norm();
  for (const GaussPoint& point : rule) points.push_back(carried(point));
}

Vector3d CarriedPanel::shares_at(const Vector3d& place) const {
  return Vector3d::UnitX() + slopes_.transpose() * (place - Vector3d(panel_.origin.data()));
}

CarriedPoint CarriedPanel::carried(const GaussPoint& point) const {
  const Vector3d place(point.place.data());
  return {place, point.weight * shares_at(place)};
}

/// The integral of 1/r gains that of V·m/r round the outline, whose outward normal is m, and that
/// of V·n z/r³ over the panel.
PanelGradient CarriedPanel::potential_gradient(const Vector3d& place) const {
  const int corners = panel_.is_triangle ? 3 : 4;
  const std::array shares{Vector3d(1, 0, 0), Vector3d(1, 1, 0),
                          Vector3d(1, panel_.is_triangle ? 0 : 1, 1), Vector3d(1, 0, 1)};
  std::array<Vector3d, 4> rays;
  std::array<double, 4> distances{};
  for (int k = 0; k < corners; ++k) {
    rays[k] = Vector3d(panel_.at(shares[k][1], shares[k][2]).data()) - place;
    distances[k] = rays[k].norm();
  }
  PanelGradient gradient = PanelGradient::Zero();
  Vector3d round_outline = Vector3d::Zero();
  double integral = 0;
  for (int k = 0, j = corners - 1; k < corners; j = k++) {
    const double length = (rays[k] - rays[j]).norm(), both = distances[j] + distances[k];
    const Vector3d along = (rays[k] - rays[j]) / length, outward = along.cross(normal_);
    const double whole = std::log((both + length) / std::max(both - length, 1e-9 * length));
    const double toward_end = (distances[k] - distances[j] - rays[j].dot(along) * whole) / length;
    gradient += outward * ((whole - toward_end) * shares[j] + toward_end * shares[k]).transpose();
    round_outline += whole * outward, integral += whole * outward.dot(rays[k]);
  }
  const double height = -normal_.dot(rays[0]);
  if (std::abs(height) > 1e-7 * distances[0]) {
    double solid_angle = 0;
    for (int k = 2; k < corners; ++k)
      solid_angle += 2 * std::atan2(2 * height * area_ / (corners - 2),
                                    distances[0] * distances[k - 1] * distances[k] +
                                        rays[0].dot(rays[k - 1]) * distances[k] +
                                        rays[0].dot(rays[k]) * distances[k - 1] +
                                        rays[k - 1].dot(rays[k]) * distances[0]);
    integral -= height * solid_angle;
    gradient +=
        normal_ *
        (solid_angle * shares_at(place) - height * slopes_.transpose() * round_outline).transpose();
  }
  return (gradient - integral * slopes_) / area_;
}

PairGradient CarriedPanel::short_range_gradient(const CarriedPanel& target, double cutoff,
                                                bool is_close) const {
  PairGradient pair;
  const double scale = 1 / (cutoff * cutoff);
  // The first share of a point is its weight.
  for (const CarriedPoint& own : points) {
    Vector3d pull = Vector3d::Zero();
    for (const CarriedPoint& other : target.points) {
      const Vector3d offset = other.place - own.place;
      const double q = scale * offset.squaredNorm();
      if (q >= 1 && !is_close) continue;
      const double plain = is_close && q < 1 ? 0 : 0.5 / (q * std::sqrt(q));
      const Vector3d slope = (q < 1 ? -plain - smooth_core_slope(q) : plain) * offset;
      pull += other.shares[0] * slope;
      pair.target += (own.shares[0] * slope) * other.shares.transpose();
    }
    pair.source -= pull * own.shares.transpose();
  }
  pair.source *= 2 * scale / cutoff, pair.target *= 2 * scale / cutoff;
  if (!is_close) return pair;
  for (const GaussPoint& point : fine_rule(target.panel_)) {
    if (point.weight == 0) continue;
    const CarriedPoint other = target.carried(point);
    const PanelGradient gradient = potential_gradient(other.place);
    pair.source += point.weight * gradient;
    pair.target -= gradient.col(0) * other.shares.transpose();
  }
  return pair;
}

}  // namespace stray::integral
