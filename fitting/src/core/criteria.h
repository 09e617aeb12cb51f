#pragma once

#include <Eigen/Core>

#include "core/passivity.h"
#include "stray/fitting/network.h"

namespace stray::fitting {

struct Direction {
  Eigen::VectorXd current;
  double slack;
};

/// A symmetric impedance is passive where its real part is positive semidefinite.
class PositiveResistance : public Criterion {
 public:
  /// The slack is relative to `scales`, the size of each diagonal entry at each of `omega`.
  /// `noise` is added to the diagonal: the rounding in it.
  PositiveResistance(Eigen::VectorXd omega, Eigen::MatrixXd scales, Eigen::VectorXd noise);

  double slack(const Eigen::MatrixXcd& value, double omega) const override;
  double rounding() const override { return 1e-8; }
  std::vector<double> crossings(const Expansion& model) const override;

  /// The principal directions of `value`, the least slack first.
  std::vector<Direction> directions(const Eigen::MatrixXcd& value, double omega) const;

  /// The currents that each dissipate about 1 W.
  Eigen::VectorXd weights_at(double omega) const;
  const Eigen::VectorXd& noise() const { return noise_; }

 private:
  Eigen::MatrixXd scaled(const Eigen::MatrixXcd& value, double omega) const;

  Eigen::VectorXd omega_;
  Eigen::MatrixXd scales_;
  Eigen::VectorXd noise_;
};

/// A scattering matrix is passive where no singular value is above one.
class BoundedGain : public Criterion {
 public:
  double slack(const Eigen::MatrixXcd& value, double omega) const override;
  double rounding() const override { return 1e-12; }
  std::vector<double> crossings(const Expansion& model) const override;
};

}  // namespace stray::fitting
