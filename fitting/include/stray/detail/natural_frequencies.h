#pragma once

#include "stray/detail/reduced_circuit.h"

// For stray's own use: this may change with any release.
namespace stray::fitting {

/// The natural frequencies s, in rad/s, of a passive impedance whose `loops` (ports × loops) are
/// shorted, and whose ports are otherwise open. Of each conjugate pair it gives the upper one, and
/// it leaves out the real ones. They are most accurate up to `scale`, in rad/s.
std::vector<std::complex<double>> natural_frequencies(const ModalModel& impedance,
                                                      const Eigen::MatrixXd& loops, double scale);

}  // namespace stray::fitting
