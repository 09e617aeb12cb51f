#include "circuit/circuits.h"

#include <fmt/core.h>

#include "circuit/outer_pins.h"
#include "stray/detail/modal_synthesis.h"
#include "stray/units.h"

namespace stray {
namespace {

using Eigen::MatrixXcd;

/// Hz, chosen. A dielectric's dispersion is followed from here, or from the model's own lowest
/// frequency if that is lower. Each decade costs a state for each conductor.
constexpr double lowest_dispersion = 1e3;

/// The first `count` terminals, with those of the `branches` that join them.
struct Subtree {
  netlist::Topology topology;
  std::vector<int> numbers;  ///< of its branches among all
};

Subtree subtree_of(const Problem& problem, const TerminalTopology& solution,
                   const std::vector<Branch>& branches, int count) {
  Subtree own;
  for (int k = 0; k < count; ++k) {
    own.topology.terminals.push_back(problem.terminals[k].name);
    own.topology.terminal_conductors.push_back(solution.terminal_conductors[k]);
  }
  for (int k = 0; k < std::ssize(branches); ++k) {
    if (std::max(branches[k].from, branches[k].to) >= count) continue;
    own.topology.branches.push_back({branches[k].from, branches[k].to});
    own.topology.conducting_branches += k < solution.conducting_branches ? 1 : 0;
    own.numbers.push_back(k);
  }
  return own;
}

netlist::Circuit broadband_circuit(const std::string& name, const Problem& problem,
                                   const Solution& solution, const Broadband& broadband, int pins) {
  const auto [topology, numbers] =
      subtree_of(problem, solution, broadband.reduced ? broadband.tree : solution.branches, pins);
  return broadband.reduced ? sparse_circuit(name, topology, *broadband.reduced, numbers)
                           : modal_circuit(name, topology, on_branches(broadband.model, numbers),
                                           followed_frequency(problem));
}

/// The impedance of each port and loop, with that of the conducting branches.
Eigen::VectorXcd loop_impedances(const Wiring& excited, const MatrixXcd& z, double frequency) {
  const MatrixXcd edges =
      on_edges(excited, z, [&](const PartImpedance& part) { return part.shorted_at(frequency); });
  return seen_at_ports(excited, edges, Closed::conducting).diagonal();
}

/// The highest run of samples at which the two netlists agree that starts at or below `lumped_at`.
void find_lumped_range(const Problem& problem, const Wiring& wiring, const OuterPins& pins,
                       const netlist::LumpedModel& lumped, const std::vector<MatrixXcd>& at_ports,
                       Circuits& circuits) {
  const std::vector<double>& frequencies = circuits.fitted.frequencies;
  bool in_run = false;
  for (size_t k = 0; k < frequencies.size(); ++k) {
    // The leads are in neither netlist, so they are the same for both.
    const MatrixXcd z = pins.replaced(circuits.fitted.z[k], lumped.at(frequencies[k]));
    const Eigen::ArrayXcd wanted = at_ports[k].diagonal(),
                          got = port_impedance(wiring, z, frequencies[k]).diagonal();
    const bool close = ((got - wanted).abs() <= 0.05 * wanted.abs()).all();
    if (close && !in_run) {
      if (frequencies[k] > problem.lumped_at && circuits.lumped_valid_to > 0) return;
      circuits.lumped_valid_from = k == 0 ? 0 : frequencies[k];
    }
    if (close) circuits.lumped_valid_to = frequencies[k];
    in_run = close;
  }
}

/// The conducting branches' R and L as one impedance. At 0 Hz, it is that of nearly DC.
MatrixXcd series_impedance(const Eigen::MatrixXd& r, const Eigen::MatrixXd& l, double frequency) {
  return r + std::complex(0.0, angular(std::max(frequency, nearly_dc))) * l;
}

LumpedSource lumped_source(const Problem& problem, const Solution& solution, const OuterPins& pins,
                           const Wiring& excited, const PortView& view) {
  const MatrixXcd z = series_impedance(solution.r_lumped, solution.l_lumped, problem.lumped_at),
                  own = pins.closed(z),
                  at_dc = pins.closed(series_impedance(solution.r_dc, solution.l_dc, 0));
  const TerminalTopology& outer = pins.topology;
  return {
      subtree_of(problem, outer, outer.branches, static_cast<int>(outer.terminal_conductors.size()))
          .topology,
      {own.real(), own.imag() / angular(std::max(problem.lumped_at, nearly_dc)),
       pins.joined(view.c_lumped), problem.lumped_at, at_dc.real(),
       at_dc.imag() / angular(nearly_dc), pins.currents_for(z.rows()) * lumped_currents(excited, z),
       solution.conductors}};
}

}  // namespace

void close_inner_shorts(const Problem& problem, netlist::Circuit& circuit) {
  const auto is_inside = [&](int k) {
    return k != reference_terminal && problem.terminals[k].is_inside;
  };
  for (const Connection& connection : problem.connections) {
    for (const int end : connection.terminals) {
      if (!is_inside(end)) continue;
      for (netlist::Element& element : circuit.elements)
        std::ranges::replace(element.links, circuit.pins[end].node,
                             circuit.pins[connection.terminals[0]].node);
    }
  }
  // They are the last pins before `ref`.
  const auto reference = circuit.pins.end() - 1;
  circuit.pins.erase(reference - std::ranges::count_if(problem.terminals, &Terminal::is_inside),
                     reference);
}

double followed_frequency(const Problem& problem) {
  // Chosen.
  constexpr double beyond_band = 1.5;
  return beyond_band * top_frequency(problem);
}

fitting::ModalModel on_branches(const fitting::ModalModel& model,
                                const std::vector<int>& branches) {
  const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(model.ports(), model.ports());
  return model.projected(identity(Eigen::all, branches));
}

Circuits make_circuits(const Problem& problem, const Solution& solution, const Wiring& wiring,
                       const Wiring& excited, const PortView& view) {
  const Pins pins = pins_of(problem, solution);
  double lowest = lowest_dispersion;
  for (const double own : problem.frequencies) lowest = own > 0 ? std::min(lowest, own) : lowest;
  Broadband broadband = broadband_model(solution, wiring, pins.count, lowest);
  const std::string name = netlist::distinct_name(problem.name);
  Circuits circuits{.broadband = broadband_circuit(name, problem, solution, broadband, pins.count),
                    .fitted = std::move(broadband.samples),
                    .fit = broadband.fit};
  if (!problem.assembly.parts.empty())
    circuits.with_leads = broadband_circuit(name + "_assembled", problem, solution, broadband,
                                            static_cast<int>(problem.terminals.size()));
  circuits.model = std::move(broadband.model);
  const OuterPins outer(problem, solution);
  circuits.lumped_source = lumped_source(problem, solution, outer, excited, view);
  const netlist::LumpedModel lumped(circuits.lumped_source.topology, circuits.lumped_source.values);
  circuits.lumped = lumped_circuit(name + "_lumped", lumped);
  const double frequency = std::max(problem.lumped_at, nearly_dc);
  const MatrixXcd z = series_impedance(solution.r_lumped, solution.l_lumped, frequency);
  circuits.solved_loops = loop_impedances(excited, z, frequency);
  circuits.lumped_loops =
      loop_impedances(excited, outer.replaced(z, lumped.series_at(frequency)), frequency);
  close_inner_shorts(problem, circuits.broadband);
  for (size_t k = 0; k + 1 < circuits.broadband.pins.size(); ++k)
    circuits.pins.push_back(circuits.broadband.pins[k].node);
  find_lumped_range(problem, wiring, outer, lumped, broadband.at_ports, circuits);
  return circuits;
}

std::string lumped_validity(const Circuits& circuits) {
  if (circuits.lumped_valid_to == 0) return "Z is nowhere within 5 % of the broadband netlist";
  const double from = circuits.lumped_valid_from;
  return fmt::format("Z within 5 % of the broadband netlist from {} to {}",
                     from == 0 ? "DC" : engineering(from, "Hz"),
                     engineering(circuits.lumped_valid_to, "Hz"));
}

}  // namespace stray
