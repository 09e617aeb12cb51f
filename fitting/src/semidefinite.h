#pragma once

#include <Eigen/Core>

#include "residue_fit.h"

// For symmetric models that have a freedom for each entry.
namespace stray::fitting {

/// The coefficients of least error whose matrix for each function, times its entry in `signs`, is
/// positive semidefinite. The rows with the sign 0 are free, and come back only roughly.
Eigen::MatrixXd semidefinite_coefficients(const ResidueFit& fit, const Eigen::VectorXd& signs);

}  // namespace stray::fitting
