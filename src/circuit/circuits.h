#pragma once

#include <string>
#include <vector>

#include "circuit/broadband.h"
#include "circuit/port_view.h"
#include "driver/solution.h"
#include "problem/problem.h"
#include "stray/detail/lumped_model.h"

namespace stray {

/// What a lumped model is made from.
struct LumpedSource {
  netlist::Topology topology;
  netlist::LumpedValues values;
};

/// The two subcircuits of a solution, and how well they represent it.
struct Circuits {
  netlist::Circuit broadband, lumped;
  netlist::Circuit with_leads;    ///< the broadband one of all terminals, if the model has parts
  std::vector<std::string> pins;  ///< of the terminals that have one
  ImpedanceSamples fitted;        ///< the broadband model at the solution's dense frequencies
  BroadbandFit fit;
  fitting::ModalModel model{0};  ///< the broadband one, of all branches

  /// Hz. In between, each port's Z in the lumped netlist is within 5 % of the broadband one's.
  double lumped_valid_from = 0, lumped_valid_to = 0;
  LumpedSource lumped_source;
  /// Ohms at `lumped_at`, or nearly at DC, for each port and loop: by the field solution, and with
  /// the lumped netlist in its place.
  Eigen::VectorXcd solved_loops, lumped_loops;
};

/// `excited` has the ports of `wiring`, and then the model's loops.
Circuits make_circuits(const Problem& problem, const Solution& solution, const Wiring& wiring,
                       const Wiring& excited, const PortView& view);

/// Joins the ends of each ideal short of a network into one node, and removes their pins.
void close_inner_shorts(const Problem& problem, netlist::Circuit& circuit);
/// A simulator's time step follows the resonances up to this frequency.
double followed_frequency(const Problem& problem);

/// `model` for these of its branches, with the others open.
fitting::ModalModel on_branches(const fitting::ModalModel& model, const std::vector<int>& branches);

/// "Z within 5 % of the broadband netlist from DC to 120 MHz".
std::string lumped_validity(const Circuits& circuits);

}  // namespace stray
