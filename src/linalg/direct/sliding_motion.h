#pragma once

#include "linalg/direct/cholesky.h"

namespace stray {

/// The speeds that a point must have along some directions, for each of several motions. It may
/// slide along the others.
class Guides {
 public:
  void add(const Eigen::Vector3d& direction, const Eigen::RowVectorXd& speeds);

  /// Fixes it along all directions. `velocities` is 3 × motions.
  void fix(const Matrix& velocities);

  struct Freedom {
    Eigen::Matrix3Xd directions;  ///< orthonormal: those that no guide holds
    Matrix velocities;            ///< 3 × motions: the least-squares solution, if there are guides
  };
  Freedom freedom() const;

 private:
  Eigen::Matrix3d normal_ = Eigen::Matrix3d::Zero();
  Matrix sums_;
};

/// Moves a mesh's points so that they meet their guides, with the least energy in a Laplacian.
class SlidingMotion {
 public:
  /// Only the guides' directions matter here. `order` is the order of elimination; if it is empty,
  /// one is computed.
  SlidingMotion(const Sparse& laplacian, const std::vector<Guides>& guides, Indices order = {});

  /// (3 components for each point) × motions, for guides with the same directions.
  Block velocities(const std::vector<Guides>& guides, Eigen::Index motions) const;

 private:
  Sparse slides_, forces_;  ///< components × free directions, and the reverse with the Laplacian
  std::optional<SolvableMatrix> energy_;
};

}  // namespace stray
