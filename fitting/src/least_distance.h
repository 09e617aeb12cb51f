#pragma once

#include <Eigen/Core>
#include <optional>

namespace stray::fitting {

/// The shortest x with a x ≥ b, or nothing if the rows contradict each other. Each row holds to
/// about 1e-8 of |x| times its own length. The work grows with the cube of the number of rows.
std::optional<Eigen::VectorXd> least_distance(const Eigen::MatrixXd& a, const Eigen::VectorXd& b);

/// The same problem from `gram` = a aᵀ, for an `a` too wide to store. Returns the multipliers
/// λ ≥ 0 with x = aᵀ λ; that of a row which does not bind is negligible beside the others.
std::optional<Eigen::VectorXd> least_distance_multipliers(Eigen::MatrixXd gram, Eigen::VectorXd b);

}  // namespace stray::fitting
