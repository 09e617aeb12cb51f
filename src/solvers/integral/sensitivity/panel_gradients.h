#pragma once

#include <Eigen/Core>

#include "solvers/integral/panels/splitting.h"

namespace stray::integral {

/// The derivative of a number by a panel's origin, u and v, which are its columns.
using PanelGradient = Eigen::Matrix3d;

/// Of one coupling, by each of its two panels.
struct PairGradient {
  PanelGradient source = PanelGradient::Zero(), target = PanelGradient::Zero();
};

/// A point of integration, which moves with its panel.
struct CarriedPoint {
  Eigen::Vector3d place;
  Eigen::Vector3d shares;  ///< of origin, u and v in its place, times its weight
};

/// A panel in its own plane, with its rules of integration.
class CarriedPanel {
 public:
  CarriedPanel(const Panel& panel, std::span<const GaussPoint> rule);

  /// Of the coupling's short-range part. That of a close pair is in closed form, less the smooth
  /// part.
  PairGradient short_range_gradient(const CarriedPanel& target, double cutoff, bool is_close) const;

  std::vector<CarriedPoint> points;

 private:
  Eigen::Vector3d shares_at(const Eigen::Vector3d& place) const;
  CarriedPoint carried(const GaussPoint& point) const;

  /// Of its mean of 1/r at a place.
  PanelGradient potential_gradient(const Eigen::Vector3d& place) const;

  Panel panel_;
  Eigen::Vector3d normal_;
  Eigen::Matrix3d slopes_;  ///< the gradient of each share, within the plane
  double area_;
};

}  // namespace stray::integral
