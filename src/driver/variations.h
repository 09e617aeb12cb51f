#pragma once

#include <functional>

#include "driver/solution.h"

namespace stray {

/// A model with one parameter changed a little.
struct Variation {
  std::string parameter;
  double step;  ///< in the parameter's own unit, of either sign
  Problem problem;
};

/// The changed model cannot stand on the discretisation of the solved one. It says why.
struct NoDerivative : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Gives `take` a variation by `relative_step` of each parameter in turn, and the opposite one if
/// that throws NoDerivative or InputError. Returns what became of each parameter: the number of the
/// call to `take` that passed, counting only those; or none, with a warning.
std::vector<std::optional<int>> vary_parameters(const Problem& problem, double relative_step,
                                                const std::function<void(const Variation&)>& take,
                                                std::vector<std::string>& warnings);

/// A derivative for each variation: ports × ports, and right once made symmetric.
using Derivatives = std::vector<Eigen::MatrixXcd>;

/// Adds up `add(item, slopes)` on all cores, in an order that does not depend on their number.
Derivatives sum_derivatives(int items, Eigen::Index variations, Eigen::Index ports,
                            const std::function<void(int, Derivatives&)>& add);

/// From dZ of the ports at a frequency above zero, for each call that passed.
std::vector<Sensitivity> sensitivities_from(const Problem& problem,
                                            const std::vector<std::optional<int>>& calls,
                                            const Derivatives& impedance_derivatives,
                                            double frequency, Eigen::Index ports);

/// How far L falls for each m³ of metal that is added at a surface with this current density. The
/// new metal lowers Z by J·J/σ, without a conjugate.
double shape_gradient(std::complex<double> density_squared, double conductivity, double frequency);

}  // namespace stray
