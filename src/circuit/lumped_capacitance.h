#pragma once

#include "driver/solution.h"

// A lossy dielectric's permittivity falls with frequency, and so does the capacitance through it.
namespace stray {

/// The solution's `elastance` with the permittivities that hold at `frequency`.
Eigen::MatrixXd elastance_at(const Solution& solution, double frequency);

/// The Maxwell matrix of the conductors for which the branches have this `elastance`. It is exact
/// between the conductors that have terminals. The others' entries follow their mean change.
Eigen::MatrixXd maxwell_for(const Solution& solution, const Eigen::MatrixXd& elastance);

}  // namespace stray
