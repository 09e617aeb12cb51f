#include "linalg/direct/sliding_motion.h"

#include <Eigen/Eigenvalues>

#include "linalg/kernels/triplets.h"

namespace stray {
namespace {

/// Guides less than about 7° apart count as one. Chosen.
constexpr double least_guide_share = 0.004;

}  // namespace

void Guides::add(const Eigen::Vector3d& direction, const Eigen::RowVectorXd& speeds) {
  if (sums_.size() == 0) sums_.setZero(3, speeds.size());
  normal_ += direction * direction.transpose();
  sums_ += direction * speeds;
}

void Guides::fix(const Matrix& velocities) {
  normal_.setIdentity();
  sums_ = velocities;
}

Guides::Freedom Guides::freedom() const {
  if (sums_.size() == 0) return {Eigen::Matrix3d::Identity(), {}};
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> modes(normal_);
  const Eigen::Array3d strengths = modes.eigenvalues();
  const auto is_held = strengths > least_guide_share * strengths[2];
  const Eigen::Vector3d inverses = is_held.select(strengths.inverse(), 0);
  const Eigen::Matrix3d inverse =
      modes.eigenvectors() * inverses.asDiagonal() * modes.eigenvectors().transpose();
  return {modes.eigenvectors().leftCols(3 - is_held.count()), inverse.lazyProduct(sums_)};
}

SlidingMotion::SlidingMotion(const Sparse& laplacian, const std::vector<Guides>& guides,
                             Indices order) {
  if (order.empty()) order = minimum_degree_order(laplacian);
  Triplets free, each_axis;
  Indices kept;
  for (const Eigen::Index point : order) {
    const Eigen::Matrix3Xd directions = guides[point].freedom().directions;
    for (const auto& direction : directions.colwise()) {
      for (int axis = 0; axis < 3; ++axis) {
        if (direction[axis] != 0) free.emplace_back(3 * point + axis, kept.size(), direction[axis]);
      }
      kept.push_back(static_cast<int>(kept.size()));
    }
    for (Sparse::InnerIterator entry(laplacian, point); entry; ++entry) {
      for (int axis = 0; axis < 3; ++axis)
        each_axis.emplace_back(3 * point + axis, 3 * entry.col() + axis, entry.value());
    }
  }
  if (kept.empty()) return;
  const Sparse stiffness = sparse_of(each_axis, 3 * laplacian.rows(), 3 * laplacian.rows());
  slides_ = sparse_of(free, stiffness.rows(), std::ssize(kept));
  forces_ = Sparse(slides_.transpose()) * stiffness;
  Sparse energy = forces_ * slides_;
  // This keeps a piece of mesh that no guide holds in its place.
  energy.diagonal() *= 1 + 1e-12;
  energy_.emplace(std::move(energy), std::move(kept));
}

Block SlidingMotion::velocities(const std::vector<Guides>& guides, Eigen::Index motions) const {
  Block guided = zeros(3 * std::ssize(guides), motions);
  for (Eigen::Index point = 0; point < guides.size(); ++point) {
    if (const Matrix own = guides[point].freedom().velocities; own.size() > 0)
      guided.middleRows<3>(3 * point) = own;
  }
  if (!energy_ || guided.isZero(0)) return guided;
  return guided - multiply(slides_, energy_->solve(multiply(forces_, guided)));
}

}  // namespace stray
