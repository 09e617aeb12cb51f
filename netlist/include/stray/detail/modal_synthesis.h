#pragma once

#include <cmath>

#include "stray/detail/reduced_circuit.h"
#include "stray/fitting/part.h"
#include "stray/netlist/synthesis.h"

// For stray's own use: this may change with any release.
namespace stray::netlist {

/// As `impedance_circuit`, with one state for each pole. A simulator's time step follows the poles
/// up to `followed` hertz, and those above do not slow it.
Circuit modal_circuit(const std::string& name, const Topology& topology,
                      const fitting::ModalModel& impedance, double followed = HUGE_VAL);

/// The subcircuit of a reduced circuit. Branch k of `topology` is its branch `ports[k]`, and its
/// other branches are open.
Circuit sparse_circuit(const std::string& name, const Topology& topology,
                       const fitting::ReducedCircuit& reduced, const std::vector<int>& ports);

/// The subcircuit with pins p1, perhaps p2, and ref, that holds nothing but the part's impedance.
Circuit part_circuit(const std::string& name, const fitting::Part& part, int ports);

}  // namespace stray::netlist
