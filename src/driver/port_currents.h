#pragma once

#include "driver/wiring.h"

// Mesh analysis on the branches of a solution.
namespace stray {

/// matrix⁻¹ right, for a matrix of impedances.
Eigen::MatrixXcd solve_scaled(const Eigen::MatrixXcd& matrix, const Eigen::MatrixXcd& right);

/// leftᵀ z right.
Eigen::MatrixXcd between(const Eigen::MatrixXcd& left, const Eigen::MatrixXcd& z,
                         const Eigen::MatrixXcd& right);

/// The impedance of a wiring's edges. `branches` may lack the capacitive ones, which then have
/// none.
template <class OfPart>
Eigen::MatrixXcd on_edges(const Wiring& wiring, const Eigen::MatrixXcd& branches,
                          const OfPart& of_part) {
  Eigen::MatrixXcd z = Eigen::MatrixXcd::Zero(wiring.routes.rows(), wiring.routes.rows());
  z.topLeftCorner(branches.rows(), branches.cols()) = branches;
  for (Eigen::Index k = wiring.branch_count(); const PartImpedance& part : wiring.parts)
    z(k, k) = of_part(part), ++k;
  return z;
}
/// The same with the parts as they are at a frequency.
Eigen::MatrixXcd edges_at(const Wiring& wiring, const Eigen::MatrixXcd& branches, double frequency);
/// The same with the parts at `lumped_at`, and their capacitances shorted.
Eigen::MatrixXcd lumped_edges(const Wiring& wiring, const Eigen::MatrixXcd& branches);

/// Which of a wiring's loops may carry a current. `blocked` are those that do not at DC.
enum class Closed { all, conducting, at_dc, blocked };

/// Edges × ports: adds to `currents` those in the loops that leave no voltage around any of them.
Eigen::MatrixXcd with_loop_currents(const Wiring& wiring, Eigen::MatrixXcd currents,
                                    const Eigen::MatrixXcd& edges, Closed closed);
/// The same for 1 A in each port.
Eigen::MatrixXcd edge_currents(const Wiring& wiring, const Eigen::MatrixXcd& edges,
                               Closed closed = Closed::all);

/// Ports × ports: the impedance with those currents.
Eigen::MatrixXcd seen_at_ports(const Wiring& wiring, const Eigen::MatrixXcd& edges,
                               Closed closed = Closed::all);

/// Branches × ports: the currents for 1 A in each port, with the parts as in `lumped_edges`.
Eigen::MatrixXcd branch_currents(const Wiring& wiring, const Eigen::MatrixXcd& branch_impedance);

/// The same for the conducting branches alone, as the lumped R and L have them.
Eigen::MatrixXcd lumped_currents(const Wiring& wiring, const Eigen::MatrixXcd& lumped_impedance);

}  // namespace stray
