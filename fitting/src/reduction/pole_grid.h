#pragma once

#include <span>

#include "core/algebra.h"

// Both the magnetic multiport and the elastance have the form of an R-L network's impedance:
//
//     H(s) = H(0) + s slope + ∫ dR(p) s / (s + p),   with slope and dR positive semidefinite.
namespace stray::fitting {

/// That form on a fine grid of real poles. It follows its samples closely, but its residues may
/// have any sign, so only their sum within the band has a meaning.
class PoleGrid {
 public:
  /// The first sample is at DC.
  PoleGrid(std::span<const double> omega, std::span<const MatrixXcd> samples);

  /// mixᵀ H mix.
  PoleGrid mixed(const MatrixXd& mix) const;

  MatrixXcd at(double omega) const;

  MatrixXd at_dc, slope;
  VectorXd poles;  ///< the p, in rad/s; none, if H is static throughout

 private:
  PoleGrid() = default;

  /// Σ weightₖ residueₖ.
  MatrixXd sum(const VectorXd& weights) const;

  MatrixXd residues_;  ///< entries × poles
};

}  // namespace stray::fitting
