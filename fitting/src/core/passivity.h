#pragma once

#include <vector>

#include "core/residue_fit.h"
#include "stray/fitting/network.h"

namespace stray::fitting {

/// What passivity means for one kind of parameter. ω may be 0 or infinite.
class Criterion {
 public:
  virtual ~Criterion() = default;

  /// The margin by which `value`, the model at ω, is passive. It is negative where it is active.
  virtual double slack(const MatrixXcd& value, double omega) const = 0;

  /// A violation smaller than this is a rounding error.
  virtual double rounding() const = 0;

  /// Frequencies that include each one at which the slack changes sign.
  virtual std::vector<double> crossings(const Expansion& model) const = 0;
};

/// The basis at ω, which may be infinite. The term in s is lossless, and left out.
VectorXcd functions_at(const Expansion& model, double omega);
MatrixXcd value_at(const Expansion& model, double omega);

/// From 0 to infinity, in steps of `step` times the distance to the nearest pole.
std::vector<double> search_grid(const Poles& poles, double step);

/// A local minimum of the slack.
struct Violation {
  double omega, slack;
};

/// Where `model` is active, from DC to infinity, the worst first. It is sampled around its poles.
/// If that finds nothing and `certify` is set, the Hamiltonian test decides.
std::vector<Violation> find_violations(const Expansion& model, const Criterion& criterion,
                                       bool certify);

struct Direction {
  VectorXd current;
  double slack;
};

/// A symmetric impedance is passive where its real part is positive semidefinite.
class PositiveResistance : public Criterion {
 public:
  /// The slack is relative to `scales`, the size of each diagonal entry at each of `omega`.
  /// `noise` is the rounding error of the diagonal, and is added to it.
  PositiveResistance(VectorXd omega, MatrixXd scales, VectorXd noise)
      : omega_(std::move(omega)), scales_(std::move(scales)), noise_(std::move(noise)) {}

  double slack(const MatrixXcd& value, double omega) const override;
  double rounding() const override { return 1e-8; }
  std::vector<double> crossings(const Expansion& model) const override;

  /// The principal directions of `value`, in ascending order of slack.
  std::vector<Direction> directions(const MatrixXcd& value, double omega) const;

  /// The currents that each dissipate about 1 W.
  VectorXd weights_at(double omega) const;
  const VectorXd& noise() const { return noise_; }

 private:
  MatrixXd scaled(const MatrixXcd& value, double omega) const;

  VectorXd omega_;
  MatrixXd scales_;
  VectorXd noise_;
};

/// A scattering matrix is passive where no singular value is above one.
class BoundedGain : public Criterion {
 public:
  double slack(const MatrixXcd& value, double /*omega*/) const override {
    return 1 - gain_of(value);
  }
  double rounding() const override { return 1e-12; }
  std::vector<double> crossings(const Expansion& model) const override;
};

/// The slack keeps its sign between two crossings, so one sample there is enough.
std::vector<double> between_crossings(std::vector<double> crossings);

struct Enforcement {
  Expansion model;
  bool passive = false;
};

}  // namespace stray::fitting
