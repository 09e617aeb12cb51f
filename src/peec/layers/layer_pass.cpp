#include "peec/layers/layer_pass.h"

#include <fmt/core.h>

#include "driver/conductors.h"
#include "driver/declined.h"
#include "driver/sampling.h"
#include "problem/constants.h"
#include "problem/disjoint_sets.h"
#include "problem/pcb/board.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray::peec {
namespace {

/// Multiples of the skin frequency. At the first the currents are nearly those of perfect metal,
/// and beyond the second they do not change. Chosen.
constexpr double nearly_perfect = 60, perfect = 1000;

/// Modes × panels, which bounds the time spent on resonances. Chosen.
constexpr double mode_budget = 6e6;

std::string pad_text(const Problem& problem, const Terminal& terminal) {
  const pcb::Pad& pad = problem.board->board->pads[std::get<OnPads>(terminal.faces).pads[0]];
  return fmt::format("{} at ({:.2f}, {:.2f}) mm", quote(pad.name()), 1e3 * pad.at[0],
                     1e3 * pad.at[1]);
}

std::string cure_for_gap(const Problem& problem) {
  std::string cure =
      "In KiCad, route the net, fill its zones, and check that no cut-out or hole interrupts it.";
  if (problem.board->region) cure += " Widen `region`, which may cut the copper between them.";
  if (!problem.board->keeps_neighbours && !problem.board->has_all_nets)
    cure += " If other nets join them through net ties, add those to `nets`.";
  return cure;
}

}  // namespace

LayerPass::LayerPass(const Problem& its_problem, const LayeredStructure& its_structure,
                     const StructureBars& bars, const std::vector<Triangulation>& islands)
    : PeecPass(its_problem),
      structure(its_structure),
      mesh(structure, islands),
      circuit(structure, mesh, bars) {
  double fastest = HUGE_VAL;
  for (const MetalLayer& layer : structure.layers)
    fastest = std::min(fastest, SkinLaw::even(layer.thickness, layer.conductivity).time_constant);
  skin_frequency_ = 1 / (pi * fastest);
  // A bar's basis functions resolve its skin, so its currents keep changing with frequency.
  const double highest = structure.has_typical_bars ? perfect * skin_frequency_ : 1e12;
  probe_frequency = problem.conductors == Conductors::pec
                        ? perfect * skin_frequency_
                        : std::max(std::min(top_frequency(problem), highest), skin_frequency_);
  find_conductors();
  if (problem.board) require_joined_pads();
}

void LayerPass::find_conductors() {
  DisjointSets pieces(static_cast<int>(circuit.divergence.rows()));
  const Sparse by_unknown = circuit.divergence.transpose();
  for (int k = 0; k < by_unknown.rows(); ++k) {
    // A link must not hide that no copper joins a terminal's pads.
    if (std::ranges::count(circuit.links, k, &SheetCircuit::Link::unknown) > 0) continue;
    for (Sparse::InnerIterator first(by_unknown, k), entry = first; entry; ++entry)
      pieces.join(static_cast<int>(entry.col()), static_cast<int>(first.col()));
  }
  roots_ = pieces.roots();
  std::vector<MetalItem> items;
  for (size_t k = 0; k < circuit.panels.size(); ++k) {
    if (!circuit.panel_feeds[k].empty())
      items.push_back({roots_[circuit.panel_feeds[k][0].first], circuit.panel_owners[k].body,
                       std::ranges::min(circuit.panels[k].corners())});
  }
  // Copper without a net names a conductor only if nothing else does.
  std::vector<std::string> names = structure.body_names;
  if (problem.board) {
    const int no_net = static_cast<int>(problem.bodies.size());
    for (MetalItem& item : items)
      item.body = item.body == no_net ? static_cast<int>(names.size()) : item.body;
    names.push_back(structure.body_names[no_net]);
  }
  const ConductorList list(names, items, 1e-6 * norm(structure.bounds().size()));
  for (const Feed& feed : circuit.panel_feeds)
    panel_conductors.push_back(feed.empty() ? -1 : list.of_piece.at(roots_[feed[0].first]));
  std::vector<int> of_terminal;
  for (size_t k = 0; k < problem.terminals.size(); ++k) {
    const Terminal& terminal = problem.terminals[k];
    const std::string place =
        fmt::format("{}: terminal {}: ", terminal.place, quote(terminal.name));
    std::vector<int> under;
    for (const auto& [node, share] : circuit.terminals[k]) under.push_back(roots_[node]);
    for (const SheetCircuit::Link& link : circuit.links) {
      for (size_t j = 0; link.terminal == k && j < link.feed.size(); ++j)
        under.push_back(roots_[link.feed[j].first]);
    }
    if (under.empty())
      throw InputError(place + "other metal or a hole covers all of it. Put it on a free face.");
    if (std::holds_alternative<OnPads>(terminal.faces) &&
        std::ranges::count(under, under[0]) < under.size())
      throw InputError(fmt::format("{}no copper joins all its pads, of which one is {}.\n{}", place,
                                   pad_text(problem, terminal), cure_for_gap(problem)));
    if (may_join_bodies(problem, terminal) && std::ranges::count(under, under[0]) < under.size())
      throw Declined(terminal.place,
                     "the terminal " + quote(terminal.name) + " joins separate layers of metal");
    const auto same =
        std::find(circuit.terminals.begin(), circuit.terminals.begin() + k, circuit.terminals[k]);
    if (same != circuit.terminals.begin() + k)
      throw InputError(place + "it is in the same place as " +
                       quote(problem.terminals[same - circuit.terminals.begin()].name) +
                       ". Remove one of them; several ports may share a terminal.");
    of_terminal.push_back(list.under(terminal, under));
  }
  topology = lay_out_branches(list.names, of_terminal, problem.physics, true);
}

void LayerPass::require_joined_pads() const {
  const pcb::Board& board = *problem.board->board;
  // A Kelvin source may have the power source's net, and meet it only on the die.
  std::set<int> joined_in_parts;
  for (const auto& joint : problem.assembly.joints)
    joined_in_parts.insert(
        board.pads[std::get<OnPads>(problem.terminals[joint.first].faces).pads[0]].net);
  std::map<int, size_t> first_of_net;
  for (size_t k = 0; k < problem.terminals.size(); ++k) {
    const auto* on = std::get_if<OnPads>(&problem.terminals[k].faces);
    const int net = on ? board.pads[on->pads[0]].net : pcb::no_net;
    if (net == pcb::no_net || !problem.terminals[k].is_pin || joined_in_parts.contains(net))
      continue;
    const size_t first = first_of_net.try_emplace(net, k).first->second;
    if (topology.terminal_conductors[first] != topology.terminal_conductors[k])
      throw InputError(fmt::format(
          "{}: no copper joins the pads {} and {}, both of the net {}.\n{}",
          problem.terminals[k].place, pad_text(problem, problem.terminals[first]),
          pad_text(problem, problem.terminals[k]), quote(board.nets[net]), cure_for_gap(problem)));
  }
}

void LayerPass::solve_currents(StageClock& clock) {
  solve_magnetics(clock, problem.accuracy / 40);
}

void LayerPass::fill_capacitance(StageClock& clock) {
  if (problem.physics != Physics::darwin || capacitance) return;
  clock.start("fill");
  capacitance.emplace(structure, circuit);
}

Indices LayerPass::branches_of_their_own(const Matrix& ports) const {
  const int count = topology.conducting_branches,
            conductors = static_cast<int>(topology.conductors.size());
  Indices pins(conductors), own;
  for (size_t k = 0; k < problem.terminals.size(); ++k)
    pins[topology.terminal_conductors[k]] += problem.terminals[k].is_pin ? 1 : 0;
  Matrix amperes = Matrix::Zero(conductors, ports.cols());
  for (int k = 0; k < count; ++k) {
    auto row = amperes.row(topology.terminal_conductors[topology.branches[k].to]);
    row = row.cwiseMax(ports.row(k).cwiseAbs());
  }
  const Eigen::RowVectorXd in_all = amperes.colwise().sum();
  for (int k = 0; k < count; ++k) {
    const int end = topology.branches[k].to, conductor = topology.terminal_conductors[end];
    const auto passes = amperes.row(conductor).array() > 0.99;
    const bool is_stretch = problem.board && problem.board->keeps_neighbours &&
                            pins[conductor] == 2 && passes.any() &&
                            !(passes && in_all.array() < 1.5).any();
    if (problem.terminals[end].is_pin && !is_stretch) own.push_back(k);
  }
  return own;
}

Sparse LayerPass::injection() const {
  std::vector<Eigen::Triplet<double>> entries;
  for (int k = 0; k < topology.conducting_branches; ++k) {
    for (const auto& [node, share] : circuit.terminals[topology.branches[k].from])
      entries.emplace_back(node, k, share);
    for (const auto& [node, share] : circuit.terminals[topology.branches[k].to])
      entries.emplace_back(node, k, -share);
  }
  Sparse injected(circuit.divergence.rows(), topology.conducting_branches);
  injected.setFromTriplets(entries.begin(), entries.end());
  return injected;
}

const DivergenceFreeProjector& LayerPass::nodal_analysis() const {
  if (multiport) return multiport->dc();
  if (!nodal_analysis_)
    nodal_analysis_.emplace(DivergenceFreeProjector::of_admittances(
        circuit.divergence, DivergenceFreeProjector::free_nodes(circuit.divergence, roots_),
        Vector::Ones(circuit.unknowns())));
  return *nodal_analysis_;
}

Block LayerPass::dc_currents(const Matrix& in_branches) const {
  return nodal_analysis().currents(injection() * in_branches);
}

Matrix LayerPass::dc_resistances() const {
  // Chosen, to bound the memory.
  constexpr Eigen::Index most_at_once = 16;
  const Sparse injected = injection();
  const Matrix each = Matrix::Identity(injected.cols(), injected.cols());
  Matrix r = each;
  for (Eigen::Index first = 0; first < r.cols(); first += most_at_once) {
    const Eigen::Index count = std::min(most_at_once, r.cols() - first);
    r.middleCols(first, count) =
        injected.transpose() *
        nodal_analysis().node_voltages(injected * each.middleCols(first, count));
  }
  return r;
}

void LayerPass::solve_magnetics(StageClock& clock, double tolerance) {
  clock.start("fill");
  nodal_analysis_.reset();
  multiport.emplace(circuit, DivergenceFreeProjector::free_nodes(circuit.divergence, roots_),
                    tolerance);
  clock.start("currents");
  multiport->add_ports(Block(injection()));
  multiport->resolve(probe_frequency, 0, topology.conducting_branches);
}

void LayerPass::solve_charges(StageClock& clock) {
  if (problem.physics != Physics::darwin || charges) return;
  fill_capacitance(clock);
  clock.start("charges");
  ChargeSites sites{{},
                    static_cast<int>(topology.conductors.size()),
                    Block::Zero(capacitance->site_count(), std::ssize(topology.branches)),
                    capacitance->feeds(),
                    static_cast<int>(std::clamp(
                        mode_budget / static_cast<double>(circuit.panels.size()), 12.0, 200.0))};
  sites.conductor_tolerance = problem.accuracy / 30, sites.mode_tolerance = problem.accuracy / 3;
  for (const int panel : capacitance->panels())
    sites.conductor_of.push_back(panel_conductors[panel]);
  const auto first_terminal = std::ssize(sites.conductor_of);
  std::ranges::copy(topology.terminal_conductors, std::back_inserter(sites.conductor_of));
  for (int k = 0; const Branch& branch : topology.branches) {
    if (branch.to != reference_terminal) sites.branches(first_terminal + branch.to, k) = -1;
    sites.branches(first_terminal + branch.from, k++) = 1;
  }
  // The charging currents matter only high in the band.
  sites.resolved_at = std::max(probe_frequency, nearly_perfect * skin_frequency_);
  charges.emplace(problem, sites, *capacitance, *multiport);
}

void LayerPass::solve_band(StageClock& clock) {
  const int conducting = topology.conducting_branches;
  clock.start("sweep");
  if (probe_frequency < nearly_perfect / 4 * skin_frequency_)
    multiport->resolve(nearly_perfect * skin_frequency_, 0, conducting);
  solve_charges(clock);
  if (capacitance && capacitance->lossiest().loss_tangent > 0)
    charges->set_dielectric(capacitance->lossiest(),
                            capacitance->lossy_energies(charges->port_charges()));
  capacitance.reset();
  clock.start("sweep");
  // With few ports it is affordable to resolve the loss of the capacitive ones at all frequencies
  // too.
  constexpr int few_ports = 8;
  const int branches = static_cast<int>(topology.branches.size());
  if (problem.conductors == Conductors::lossy)
    multiport->resolve_below(probe_frequency, conducting < branches / 2 && branches <= few_ports
                                                  ? branches
                                                  : conducting);
  if (const double frequency = varied_at(problem).value_or(0); frequency > 0)
    multiport->match(frequency, conducting);
  if (!charges) return;
  resonances = charges->resonances(multiport->l_pec(), [&](const Matrix& port, double frequency) {
    return (port.transpose() * magnetic_impedance(frequency) * port)(0, 0);
  });
}

ComplexMatrix LayerPass::magnetic_impedance(double frequency) const {
  return problem.conductors == Conductors::pec
             ? ComplexMatrix(laplace(frequency) * multiport->l_pec())
             : multiport->impedance(frequency);
}

Solution LayerPass::values() const {
  return values_from(topology, multiport->l_dc(), multiport->l_pec(), multiport->slowest_loop());
}

ComplexMatrix LayerPass::impedance_without_charges(double frequency) const {
  const Eigen::Index branches = std::ssize(topology.branches),
                     conducting = topology.conducting_branches;
  ComplexMatrix z = 1e12 * ComplexMatrix::Identity(branches, branches);
  z.topLeftCorner(conducting, conducting) =
      magnetic_impedance(frequency).topLeftCorner(conducting, conducting);
  return z;
}

}  // namespace stray::peec
