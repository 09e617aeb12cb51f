#pragma once

#include <Eigen/Core>
#include <functional>

#include "passivity.h"

namespace stray::fitting {

/// A symmetric impedance is passive where its real part is positive semidefinite.
class PositiveResistance : public Criterion {
 public:
  /// The slack is relative to `scales`, the size of each diagonal entry at each of `omega`.
  /// `lossless_at_dc` says that the slack is pinned to zero there.
  PositiveResistance(Eigen::VectorXd omega, Eigen::MatrixXd scales, bool lossless_at_dc);

  double slack(const Eigen::MatrixXcd& value, double omega) const override;
  std::vector<Direction> directions(const Eigen::MatrixXcd& value, double omega) const override;
  double margin(double omega) const override;
  double rounding() const override { return 1e-8; }
  std::vector<double> crossings(const Expansion& model) const override;

 private:
  Eigen::VectorXd weights_at(double omega) const;

  Eigen::VectorXd omega_;
  Eigen::MatrixXd scales_;
  bool lossless_at_dc_;
};

/// A scattering matrix is passive where no singular value is above one.
class BoundedGain : public Criterion {
 public:
  explicit BoundedGain(std::function<double(double)> margin = {}) : margin_(std::move(margin)) {}

  double slack(const Eigen::MatrixXcd& value, double omega) const override;
  std::vector<Direction> directions(const Eigen::MatrixXcd& value, double omega) const override;
  double margin(double omega) const override { return margin_(omega); }
  double rounding() const override { return 1e-12; }
  std::vector<double> crossings(const Expansion& model) const override;

 private:
  std::function<double(double)> margin_;
};

/// The largest singular value.
double gain_of(const Eigen::MatrixXcd& scattering);

}  // namespace stray::fitting
