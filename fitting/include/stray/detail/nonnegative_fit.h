#pragma once

#include <Eigen/Core>

// For stray's own use: this may change with any release.
namespace stray::fitting {

/// The x ≥ 0 that makes |functions x − values| least. Few of its entries are above zero. It
/// stops where the rms error is `negligible`, or hardly falls any more.
Eigen::VectorXd nonnegative_fit(Eigen::MatrixXd functions, const Eigen::VectorXd& values,
                                double negligible);

}  // namespace stray::fitting
