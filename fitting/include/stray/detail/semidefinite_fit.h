#pragma once

#include <Eigen/Core>

// For stray's own use: this may change with any release.
namespace stray::fitting {

/// The x that nearly minimises |functions x − values|. A row of x or of `values` holds all entries
/// of a symmetric matrix. Those of x are positive semidefinite, except for the first `free`.
Eigen::MatrixXd semidefinite_fit(const Eigen::MatrixXd& functions, const Eigen::MatrixXd& values,
                                 Eigen::Index free);

}  // namespace stray::fitting
