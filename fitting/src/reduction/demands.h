#pragma once

#include "reduction/relaxations.h"
#include "stray/detail/reduced_circuit.h"

namespace stray::fitting {

/// What a circuit that stands for K = magnetic + elastance / s has to keep of it.
struct Tolerances {
  Eigen::MatrixXd mix;  ///< ports × kept ports: the branches, and the mixes of modes that matter
  std::vector<Tolerance> magnetic, elastance;  ///< for the kept ports
};

/// Ports × branches: the currents x for 1 A in each branch, with the modes shorted.
Eigen::MatrixXcd driven_currents(const Eigen::MatrixXcd& k, Eigen::Index branches);

/// With any passive termination, the ports carry currents x that the branches drive. Then δZ is
/// xᵀ δK x, and Re Z is at least xᴴ Re K x. So an error that is small against the loss in K is
/// small against Z too, on a resonance or beside it.
Tolerances demands_of(const PoleGrid& magnetic, const PoleGrid& elastance, Eigen::Index conducting,
                      Eigen::Index branches, const std::vector<double>& omegas, double tolerance);

}  // namespace stray::fitting
