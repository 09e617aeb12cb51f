#pragma once

#include "driver/solution.h"
#include "driver/wiring.h"
#include "stray/detail/reduced_circuit.h"
#include "stray/fitting/fit_impedance.h"

namespace stray {

/// A fit whose relative error is above this is worth a second try.
inline constexpr double good_fit = 0.005;

fitting::ImpedanceData data_of(const Solution& solution);

struct PortFit {
  fitting::ModalModel model;  ///< of the branches
  int order = 0;
  bool passive = true;
};

/// A full-wave impedance is not passive for currents that no wire supplies, such as from `ref` to a
/// conductor half a wavelength long. Fitting those separately keeps the ports accurate.
PortFit fit_ports_apart(const Solution& solution, const Wiring& wiring);

}  // namespace stray
