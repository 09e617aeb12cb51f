#pragma once

#include <Eigen/Core>
#include <vector>

// Both the magnetic multiport and the elastance have the form of an R-L network's impedance:
//
//     H(s) = H(0) + s slope + ∫ dR(p) s / (s + p),   with slope and dR positive semidefinite.
namespace stray::fitting {

/// That form on a fine grid of real poles. It follows its samples closely, but its residues have
/// any sign: only what they add up to within the band means anything.
class PoleGrid {
 public:
  PoleGrid(const std::vector<double>& omega, const std::vector<Eigen::MatrixXcd>& samples,
           const Eigen::MatrixXd& at_dc);

  /// For the ports that the columns of `mix` make of these.
  PoleGrid mixed(const Eigen::MatrixXd& mix) const;

  Eigen::MatrixXcd at(double omega) const;

  /// Σ weightₖ residueₖ.
  Eigen::MatrixXd sum(const Eigen::VectorXd& weights) const;

  Eigen::MatrixXd at_dc, slope;
  Eigen::VectorXd poles;  ///< the p, in rad/s; none, if H is static throughout

 private:
  PoleGrid() = default;

  Eigen::MatrixXd residues_;  ///< entries × poles
};

/// H(s) = at_dc + s slope + Σ g gᵀ s / (s + p), which is passive term by term.
struct Relaxations {
  Eigen::MatrixXd at_dc, slope;
  Eigen::VectorXd poles;
  Eigen::MatrixXd couplings;  ///< ports × poles: the g
};

/// About `omega`, the error δH is to keep |currentsᵀ δH currents| below one.
struct Tolerance {
  double omega;
  Eigen::MatrixXd currents;
};

/// As few relaxations as meet the `demands`, which descend from the top of the band. The value
/// at DC is kept only for the `count` ports from `first` on.
Relaxations fewest_relaxations(const PoleGrid& grid, const std::vector<Tolerance>& demands,
                               Eigen::Index first, Eigen::Index count);

}  // namespace stray::fitting
