#pragma once

#include <Eigen/Core>

#include "residue_fit.h"

// For symmetric models that have a freedom for each entry.
namespace stray::fitting {

/// The positive semidefinite x with the least |diag(scales) (x − matrix) diag(scales)|.
Eigen::MatrixXd nearest_semidefinite(const Eigen::MatrixXd& matrix, const Eigen::VectorXd& scales);

/// The error that a unit change of one coefficient causes, for each diagonal entry.
struct CoefficientScales {
  Eigen::VectorXd stiffness;  ///< with the other coefficients held
  Eigen::VectorXd softness;   ///< with the others making up for it
};
CoefficientScales coefficient_scales(const ResidueFit& fit, Eigen::Index function);

/// The coefficients of least error whose matrix for each function, times its entry in `signs`, is
/// positive semidefinite. Functions with the sign 0 keep the coefficients of the best fit.
Eigen::MatrixXd semidefinite_coefficients(const ResidueFit& fit, const Eigen::VectorXd& signs);

}  // namespace stray::fitting
