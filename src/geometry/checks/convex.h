#pragma once

#include <Eigen/Geometry>
#include <optional>
#include <vector>

#include "geometry/survey/gaps.h"

namespace stray {

/// The hull of some corners, swept by a disc about `axis`, or by a ball where that is zero.
class Convex {
 public:
  explicit Convex(std::vector<Eigen::Vector3d> corners, double radius = 0,
                  const Eigen::Vector3d& axis = Eigen::Vector3d::Zero());

  /// Its farthest point in a direction.
  Eigen::Vector3d support(const Eigen::Vector3d& direction) const;
  const Eigen::AlignedBox3d& box() const { return box_; }

 private:
  std::vector<Eigen::Vector3d> corners_;
  double radius_;
  Eigen::Vector3d axis_;
  Eigen::AlignedBox3d box_;
};

/// The narrowest gap, if it is below `limit`. Its width is 0 where they overlap, or cannot be shown
/// to be more than `tolerance` apart.
std::optional<Gap> gap_between(const Convex& a, const Convex& b, double limit, double tolerance);

}  // namespace stray
