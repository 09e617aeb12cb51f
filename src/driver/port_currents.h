#pragma once

#include "driver/wiring.h"

// Mesh analysis on the branches of a solution.
namespace stray {

/// matrix⁻¹ right, for a matrix of impedances.
Eigen::MatrixXcd solve_scaled(const Eigen::MatrixXcd& matrix, const Eigen::MatrixXcd& right);

/// leftᵀ z right.
Eigen::MatrixXcd between(const Eigen::MatrixXcd& left, const Eigen::MatrixXcd& z,
                         const Eigen::MatrixXcd& right);

/// Adds to `currents` those in the `loops` that leave no voltage around any of them.
Eigen::MatrixXcd with_loop_currents(const Eigen::MatrixXcd& currents, const Eigen::MatrixXcd& loops,
                                    const Eigen::MatrixXcd& z);

/// Branches × ports: the currents for 1 A in each port.
Eigen::MatrixXcd branch_currents(const Wiring& wiring, const Eigen::MatrixXcd& branch_impedance);

/// The same for the conducting branches alone, as the lumped R and L have them.
Eigen::MatrixXcd lumped_currents(const Wiring& wiring, const Eigen::MatrixXcd& lumped_impedance);

}  // namespace stray
