#pragma once

#include <Eigen/Core>
#include <vector>

#include "core/residue_fit.h"

namespace stray::fitting {

/// What passivity means for one kind of parameter. ω may be 0 or infinite.
class Criterion {
 public:
  virtual ~Criterion() = default;

  /// The least slack of `value`, the model at ω.
  virtual double slack(const Eigen::MatrixXcd& value, double omega) const = 0;

  /// A slack above minus this is lost in rounding.
  virtual double rounding() const = 0;

  /// Frequencies that include each one at which the slack changes sign.
  virtual std::vector<double> crossings(const Expansion& model) const = 0;
};

/// The basis at ω, which may be infinite. The term in s is lossless, and left out.
Eigen::VectorXcd functions_at(const Expansion& model, double omega);
Eigen::MatrixXcd value_at(const Expansion& model, double omega);

/// From 0 to infinity, in steps of `step` times the distance to the nearest pole.
std::vector<double> search_grid(const Poles& poles, double step);

/// A local minimum of the slack.
struct Violation {
  double omega, slack;
};

/// Where `model` is active, from DC to infinity and the worst first. It is sampled round its poles.
/// If that shows nothing and `certify` is set, the Hamiltonian test has the last
/// word.
std::vector<Violation> find_violations(const Expansion& model, const Criterion& criterion,
                                       bool certify);

struct Enforcement {
  Expansion model;
  bool passive = false;
};

}  // namespace stray::fitting
