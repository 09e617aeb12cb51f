#pragma once

#include <Eigen/Core>

// For stray's own use: this may change with any release.
namespace stray::fitting {

/// The x ≥ 0 that makes |functions x − values| least. Few of its entries are above zero.
Eigen::VectorXd nonnegative_fit(Eigen::MatrixXd functions, const Eigen::VectorXd& values);

}  // namespace stray::fitting
