#pragma once

#include "linalg/kernels/matrices.h"

namespace stray {

/// The speeds that a point must have along some directions, for each of several cases. It may slide
/// along the others.
class Guides {
 public:
  void add(const Eigen::Vector3d& direction, const Eigen::RowVectorXd& speeds);

  /// Fixes it along all directions. `velocities` is 3 × cases.
  void fix(const Matrix& velocities);

  struct Freedom {
    Eigen::Matrix3Xd directions;  ///< orthonormal: those that no guide holds
    Matrix velocities;            ///< 3 × cases: the least that best meet the guides
  };
  Freedom freedom(Eigen::Index cases) const;

 private:
  Eigen::Matrix3d normal_ = Eigen::Matrix3d::Zero();
  Matrix sums_;
};

/// The velocities of a mesh's points that meet their guides with the least energy in `laplacian`:
/// (3 components for each point) × cases. `order` is a good one of elimination; without it, one is
/// found.
Block sliding_motion(const Sparse& laplacian, const std::vector<Guides>& guides, Eigen::Index cases,
                     Indices order = {});

}  // namespace stray
