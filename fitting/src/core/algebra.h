#pragma once

#include <Eigen/Core>
#include <complex>

#include "stray/detail/dense.h"

namespace stray::fitting {

using Complex = std::complex<double>;
using Eigen::ArrayXcd, Eigen::ArrayXd, Eigen::Index, Eigen::MatrixXcd, Eigen::MatrixXd,
    Eigen::RowVectorXd, Eigen::VectorXcd, Eigen::VectorXd;

/// The real parts above the imaginary parts, and the inverse of that.
MatrixXd stacked(const MatrixXcd& matrix);
MatrixXcd unstacked(const MatrixXd& parts);

/// NaN if `a` is singular.
MatrixXcd inverse_of(const MatrixXcd& a);

/// The Cayley transform (I + a)⁻¹ (I − a). With normalised values, it turns Y into S, S into Y,
/// and −S into Z.
MatrixXcd cayley(const MatrixXcd& a);

/// Of a symmetric matrix; 0 for an empty one.
double least_eigenvalue(const MatrixXd& a);

double median(VectorXd values);

}  // namespace stray::fitting
