#pragma once

#include <Eigen/Core>
#include <functional>
#include <vector>

#include "residue_fit.h"

namespace stray::fitting {

/// A direction in which a model gives Re(uᴴ H v) − floor = slack. It is passive where none has a
/// negative slack.
struct Direction {
  Eigen::VectorXcd u, v;
  double floor, slack;
};

/// What passivity means for one kind of parameter. ω may be 0 or infinite.
class Criterion {
 public:
  virtual ~Criterion() = default;

  /// The least slack of `value`, the model at ω.
  virtual double slack(const Eigen::MatrixXcd& value, double omega) const = 0;

  /// The principal directions of `value`, the least slack first.
  virtual std::vector<Direction> directions(const Eigen::MatrixXcd& value, double omega) const = 0;

  /// A slack above minus this is lost in rounding.
  virtual double rounding() const = 0;

  /// Frequencies that include each one at which the slack changes sign.
  virtual std::vector<double> crossings(const Expansion& model) const = 0;
};

/// The basis at ω, which may be infinite. The term in s is lossless, and left out.
Eigen::VectorXcd functions_at(const Expansion& model, double omega);
Eigen::MatrixXcd value_at(const Expansion& model, double omega);

/// From 0 to infinity, in steps of `step` times the distance to the nearest pole, and `grid` too.
std::vector<double> search_grid(const Poles& poles, double step, std::vector<double> grid = {});

/// A local minimum of the slack.
struct Violation {
  double omega, slack;
};

/// Where `model` is active, from DC to infinity and the worst first. It is sampled round its poles
/// and at `also`. If that shows nothing and `certify` is set, the Hamiltonian test has the last
/// word.
std::vector<Violation> find_violations(const Expansion& model, const Criterion& criterion,
                                       bool certify, const std::vector<double>& also = {});

/// The slack that a correction aims for at ω, so that the next frequency is cured with it.
using Margin = std::function<double(double omega)>;

struct Enforcement {
  Expansion model;
  bool passive = false;
  int rounds = 0;
};

/// The passive model with the poles of `fit` and the least error. The slack is concave in the
/// coefficients, so each violation gives a plane that no passive model lies beyond.
Enforcement enforce_passivity(const ResidueFit& fit, const Criterion& criterion,
                              const Margin& margin, int most_rounds);

}  // namespace stray::fitting
