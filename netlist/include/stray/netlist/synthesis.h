#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

#include "stray/fitting/rational_model.h"
#include "stray/netlist/circuit.h"

// Each function takes any text as `name`, and makes it legal.
namespace stray::netlist {

inline constexpr int ref_pin = -1;

/// Current enters at terminal `from` and leaves at `to`, which may be `ref_pin`.
struct Branch {
  int from, to;
};

/// Terminals joined by a tree of branches. The first `conducting_branches` run from each
/// conductor's first terminal to each of its others. Any others run from a conductor's first
/// terminal to `ref`, or to the first terminal of all.
struct Topology {
  std::vector<std::string> terminals;  ///< any text
  std::vector<int> terminal_conductors;
  std::vector<Branch> branches;
  int conducting_branches = 0;
};

/// The subcircuit whose branches have `impedance`, a reciprocal model.
Circuit impedance_circuit(const std::string& name, const Topology& topology,
                          const fitting::RationalModel& impedance);

/// The subcircuit with pins p1 … pN and ref that has `scattering`, for the ports' `references`.
Circuit scattering_circuit(const std::string& name, const fitting::RationalModel& scattering,
                           const std::vector<double>& references);

}  // namespace stray::netlist
