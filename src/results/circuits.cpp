#include "results/circuits.h"

#include <fmt/core.h>

#include <Eigen/Eigenvalues>

#include "results/port_view.h"
#include "stray/detail/modal_synthesis.h"
#include "stray/units.h"

namespace stray {
namespace {

netlist::Topology topology_of(const Model& model, const Solution& solution) {
  netlist::Topology topology{{}, solution.terminal_conductors, {}, solution.conducting_branches};
  for (const Terminal& terminal : model.terminals) topology.terminals.push_back(terminal.name);
  for (const Branch& branch : solution.branches)
    topology.branches.push_back({branch.from, branch.to});
  return topology;
}

/// Above its resonance a core has a negative L, which no inductor can have.
Eigen::MatrixXd passive_inductance(const Model& model, const Eigen::MatrixXd& l) {
  if (!has_resonant_cores(model) || l.size() == 0) return l;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> modes(l);
  if (modes.eigenvalues()[0] >= 0) return l;
  return modes.eigenvectors() * modes.eigenvalues().cwiseMax(0).asDiagonal() *
         modes.eigenvectors().transpose();
}

/// The highest run of samples at which the two netlists agree that starts at or below `lumped_at`.
void find_lumped_range(const Model& model, const Wiring& wiring, const netlist::Topology& topology,
                       const netlist::LumpedValues& values, Circuits& circuits) {
  const auto& [frequencies, z] = circuits.fitted;
  bool in_run = false;
  for (size_t k = 0; k < frequencies.size(); ++k) {
    const Eigen::ArrayXcd wanted = port_impedance(wiring, z[k]).diagonal();
    const Eigen::ArrayXcd got =
        port_impedance(wiring, lumped_impedance(topology, values, frequencies[k])).diagonal();
    const bool close = ((got - wanted).abs() <= 0.05 * wanted.abs()).all();
    if (close && !in_run) {
      if (frequencies[k] > model.lumped_at && circuits.lumped_valid_to > 0) return;
      circuits.lumped_valid_from = k == 0 ? 0 : frequencies[k];
    }
    if (close) circuits.lumped_valid_to = frequencies[k];
    in_run = close;
  }
}

}  // namespace

Circuits make_circuits(const Model& model, const Solution& solution, const Wiring& wiring) {
  const netlist::Topology topology = topology_of(model, solution);
  Broadband broadband = broadband_model(solution, wiring);
  const netlist::LumpedValues values{
      solution.r_lumped, passive_inductance(model, solution.l_lumped), solution.c_maxwell};
  Circuits circuits{.broadband = modal_circuit(model.name, topology, broadband.model),
                    .lumped = lumped_circuit(model.name + "_lumped", topology, values),
                    .fitted = std::move(broadband.samples),
                    .fit = broadband.fit,
                    .model = std::move(broadband.model)};
  for (size_t k = 0; k < model.terminals.size(); ++k) {
    circuits.pins.push_back(circuits.broadband.pins[k].node);
  }
  find_lumped_range(model, wiring, topology, values, circuits);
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
