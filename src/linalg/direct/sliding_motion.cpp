#include "linalg/direct/sliding_motion.h"

#include <Eigen/Eigenvalues>
#include <Eigen/OrderingMethods>

#include "linalg/direct/cholesky.h"

namespace stray {
namespace {

/// Guides less than about 7° apart count as one.
constexpr double least_guide_share = 0.004;

Indices minimum_degree_order(const Sparse& matrix) {
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> order;
  Eigen::AMDOrdering<int>()(Eigen::SparseMatrix<double>(matrix), order);
  return {order.indices().begin(), order.indices().end()};
}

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

Guides::Freedom Guides::freedom(Eigen::Index cases) const {
  if (sums_.size() == 0) return {Eigen::Matrix3d::Identity(), Matrix::Zero(3, cases)};
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> modes(normal_);
  const Eigen::Array3d strengths = modes.eigenvalues();
  const auto is_held = strengths > least_guide_share * strengths[2];
  const Eigen::Vector3d inverses = is_held.select(strengths.inverse(), 0);
  const Eigen::Matrix3d inverse =
      modes.eigenvectors() * inverses.asDiagonal() * modes.eigenvectors().transpose();
  return {modes.eigenvectors().leftCols(3 - is_held.count()), inverse.lazyProduct(sums_)};
}

Block sliding_motion(const Sparse& laplacian, const std::vector<Guides>& guides, Eigen::Index cases,
                     Indices order) {
  const auto points = std::ssize(guides);
  if (order.empty()) order = minimum_degree_order(laplacian);
  Block velocities(3 * points, cases);
  std::vector<Eigen::Triplet<double>> free, each_axis;
  Indices kept;
  for (const Eigen::Index point : order) {
    const Guides::Freedom own = guides[point].freedom(cases);
    velocities.middleRows<3>(3 * point) = own.velocities;
    for (const auto& direction : own.directions.colwise()) {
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
  if (kept.empty() || velocities.isZero(0)) return velocities;
  Sparse slides(3 * points, std::ssize(kept)), stiffness(3 * points, 3 * points);
  slides.setFromTriplets(free.begin(), free.end());
  stiffness.setFromTriplets(each_axis.begin(), each_axis.end());
  const Sparse forces = Sparse(slides.transpose()) * stiffness;
  Sparse energy = forces * slides;
  // What no guide holds at all stays where it is.
  energy.diagonal() *= 1 + 1e-12;
  return velocities -
         multiply(slides,
                  Cholesky(std::move(energy), std::move(kept)).solve(multiply(forces, velocities)));
}

}  // namespace stray
