#pragma once

#include <limits>

#include "driver/solution.h"
#include "driver/wiring.h"
#include "stray/detail/reduced_circuit.h"

namespace stray {

/// How a broadband model was made, and how well it represents its solution.
struct BroadbandFit {
  bool is_reduced_circuit = false;  ///< or else it was fitted
  int order = 0;                    ///< how many poles it has
  int states = 0;                   ///< a fitted pole takes one for each branch
  double max_relative_error = 0, max_resistance_error = 0;
  bool passive = false;
  double max_port_error = 0;  ///< in Z, of the model's ports alone
};

/// A passive, rational impedance of a solution's branches.
struct Broadband {
  fitting::ModalModel model;
  ImpedanceSamples samples;  ///< at the solution's dense frequencies
  BroadbandFit fit;
  std::vector<Eigen::MatrixXcd> at_ports;  ///< the samples, as the ports see them

  /// If it is a reduced circuit: that circuit, which has its own branches.
  std::optional<fitting::ReducedCircuit> reduced;
  std::vector<Branch> tree;
};

/// The first `pins` terminals have a netlist of their own. A reduced circuit follows a dielectric's
/// dispersion from `lowest` hertz up.
Broadband broadband_model(const Solution& solution, const Wiring& wiring,
                          int pins = std::numeric_limits<int>::max(), double lowest = 0);

}  // namespace stray
