#pragma once

#include <set>

#include "circuit/circuits.h"

namespace stray {

/// The metal with a pin for each terminal, and with the linear parts but for the `omitted` paths.
netlist::Circuit with_linear_parts(const Problem& problem, const Circuits& circuits,
                                   const std::set<int>& omitted);

/// The interconnect with its packages and its linear parts. It has the pins of the interconnect's
/// own netlist, but those of a semiconductor are at its die.
netlist::Circuit assembled_circuit(const Problem& problem, const Circuits& circuits);

/// The model of a solution's branches, with a further port for each of the wiring's parts.
fitting::ModalModel on_edges(const Wiring& wiring, const fitting::ModalModel& branches);

}  // namespace stray
