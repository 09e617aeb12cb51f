#pragma once

#include "linalg/direct/cholesky.h"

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
    Matrix velocities;            ///< 3 × cases: the least that best meet the guides, if any
  };
  Freedom freedom() const;

 private:
  Eigen::Matrix3d normal_ = Eigen::Matrix3d::Zero();
  Matrix sums_;
};

/// Moves a mesh's points so that they meet their guides, with the least energy in a Laplacian.
class SlidingMotion {
 public:
  /// Only the guides' directions count. `order` is a good one of elimination; without it, one is
  /// found.
  SlidingMotion(const Sparse& laplacian, const std::vector<Guides>& guides, Indices order = {});

  /// (3 components for each point) × cases, for guides with the same directions.
  Block velocities(const std::vector<Guides>& guides, Eigen::Index cases) const;

 private:
  Sparse slides_, forces_;  ///< components × free directions, and the reverse with the Laplacian
  std::optional<SolvableMatrix> energy_;
};

}  // namespace stray
