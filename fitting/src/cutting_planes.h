#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "residue_fit.h"

namespace stray::fitting {

/// The demand Re(functionsᵀ × coefficients × form) ≥ bound.
struct Cut {
  Eigen::VectorXcd functions, form;
  double bound;
  int idle_rounds = 0;
};

/// The coefficients of least error that meet all `cuts`, or nothing if they contradict each other.
/// Removes the cuts that have not been binding for some calls.
std::optional<Eigen::MatrixXd> least_change(const ResidueFit& fit, std::vector<Cut>& cuts);

}  // namespace stray::fitting
