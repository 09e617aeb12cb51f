#pragma once

#include <Eigen/Core>

// For stray's own use: this may change with any release.
namespace stray::fitting {

/// Non-negative least squares: the x ≥ 0 that minimises |functions x − values|. Few of its entries
/// are above zero. It stops when the rms error is `negligible`, or no longer falls.
Eigen::VectorXd nonnegative_fit(Eigen::MatrixXd functions, const Eigen::VectorXd& values,
                                double negligible);

}  // namespace stray::fitting
