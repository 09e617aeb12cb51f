#pragma once

#include <Eigen/Core>

#include "core/residue_fit.h"

// For symmetric models that have a freedom for each entry.
namespace stray::fitting {

/// The coefficients of least error whose matrix for each function, times its entry in `signs`, is
/// positive semidefinite. The rows with the sign 0 are free, and come back only roughly.
/// `most_help` caps how far the iteration counts on one function standing in for another. A
/// redundant set converges only with a low cap.
Eigen::MatrixXd semidefinite_coefficients(const ResidueFit& fit, const Eigen::VectorXd& signs,
                                          double most_help = 1e12);

}  // namespace stray::fitting
