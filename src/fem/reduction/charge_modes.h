#pragma once

#include "fem/formulations/electrostatic.h"
#include "fem/formulations/port_fields.h"

namespace stray {

/// Neutral charge distributions on the metal, through which conduction current becomes displacement
/// current.
struct ChargeModes {
  Block potentials;  ///< orthonormal in S_ε
  /// The first modes are the resonances of perfect conductors, at these ascending frequencies:
  /// all in the band, or else the lowest.
  std::vector<double> resonances;
  std::string cut_short;  ///< why the band may have more resonances; empty if it has none
  bool converged = true;  ///< whether the modes are enough for the whole band
};

/// Finds modes until the impedance of the ports in `fields` has converged up to `top_frequency`,
/// and appends each mode to `fields` as one more port. A band of 0 Hz has none.
ChargeModes find_charge_modes(const MeshedProblem& d, const Electrostatics& statics,
                              const StaticSolver& solver, double top_frequency, double tolerance,
                              PortFields& fields);

}  // namespace stray
