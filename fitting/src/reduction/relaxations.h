#pragma once

#include <span>
#include <vector>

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

  /// Σ weightₖ residueₖ.
  MatrixXd sum(const VectorXd& weights) const;

  MatrixXd at_dc, slope;
  VectorXd poles;  ///< the p, in rad/s; none, if H is static throughout

 private:
  PoleGrid() = default;

  MatrixXd residues_;  ///< entries × poles
};

/// H(s) = at_dc + s slope + Σ g gᵀ s / (s + p), which is passive term by term.
struct Relaxations {
  MatrixXd at_dc, slope;
  VectorXd poles;
  MatrixXd couplings;  ///< ports × poles: the g
};

/// Near `omega`, the error δH must keep |currentsᵀ δH currents| below one.
struct Tolerance {
  double omega;
  MatrixXd currents;
};

/// Chosen. What causes less than this share of the tolerated error is left out.
inline constexpr double negligible_share = 0.1;

/// The fewest relaxations that meet the `tolerances`, which descend from the top of the band. The
/// value at DC is kept only for the `count` ports from `first` on.
Relaxations fewest_relaxations(const PoleGrid& grid, const std::vector<Tolerance>& tolerances,
                               Index first, Index count);

}  // namespace stray::fitting
