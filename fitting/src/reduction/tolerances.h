#pragma once

#include <vector>

#include "core/algebra.h"

namespace stray::fitting {

/// An error δ in entry (i, j) of a matrix is tolerated while weightᵢ weightⱼ |δ| is below one.
struct Weights {
  MatrixXd real, imaginary;  ///< for these parts of δ: ports × frequencies

  Weights of_ports(const std::vector<Index>& ports) const {
    return {real(ports, Eigen::all), imaginary(ports, Eigen::all)};
  }
};

/// K = magnetic + elastance / s at one frequency.
struct DarwinValue {
  double omega;
  MatrixXcd magnetic, elastance;
};

/// How closely a reduced circuit must follow K. The branches drive currents x in its ports, and
/// voltages v in its capacitors, so that δZ = xᵀ δZ_magnetic x − vᵀ δY v. Each weight is the
/// largest current or voltage that its port can have, for a tolerated error of one.
struct Tolerances {
  Tolerances(Index ports, Index frequencies);

  /// Raises the weights in `column` to those at `value`, and returns the branches' impedance there.
  /// `resonance` is the lowest one, in rad/s.
  MatrixXcd include(const DarwinValue& value, Index branches, double resonance, Index column);

  /// Divides the tolerated errors at each frequency by its factor.
  void tighten(const VectorXd& factors);

  Weights currents, voltages;
};

}  // namespace stray::fitting
