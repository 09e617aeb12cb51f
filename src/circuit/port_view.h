#pragma once

#include <Eigen/Core>
#include <vector>

#include "driver/port_currents.h"
#include "driver/solution.h"

namespace stray {

inline constexpr double reference_resistance = 50;

/// A solution as its ports see it. Each matrix is ports × ports.
struct PortView {
  /// At the model's frequencies. At 0 Hz, the reactance between capacitive ports is not a number.
  ImpedanceSamples impedance;
  std::vector<Eigen::MatrixXcd> scattering;

  /// Not a number in the row and the column of a capacitive port.
  Eigen::MatrixXd r_dc, l_dc, l_pec, r_lumped, l_lumped;
  Eigen::MatrixXd elastance;  ///< 1 / C, with the permittivities at `lumped_at`
  Eigen::MatrixXd c_lumped;   ///< conductors × conductors: Maxwell's matrix there; empty under mqs
};

PortView view_from_ports(const Solution& solution, const Wiring& wiring, double lumped_at);

/// Above 0 Hz.
Eigen::MatrixXcd port_impedance(const Wiring& wiring, const Eigen::MatrixXcd& branch_impedance,
                                double frequency);

/// X/ω at the view's frequency number `k`, and `l_dc` at 0 Hz.
Eigen::MatrixXd inductance_at(const PortView& view, size_t k);

}  // namespace stray
