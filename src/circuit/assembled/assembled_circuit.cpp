#include "circuit/assembled/assembled_circuit.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "stray/detail/modal_synthesis.h"
#include "stray/text.h"

namespace stray {
namespace {

/// Ohms, chosen. It joins two nodes that must both stay pins, and is too small to show.
constexpr double bond_resistance = 1e-6;
/// Ohms, chosen: a capacitor's insulation, which gives the node behind it a DC path.
constexpr double leakage_resistance = 1e12;

fitting::ModalModel model_of(const PartImpedance& part) {
  fitting::RationalModel model(1);
  model.constant(0, 0) = part.resistance, model.proportional(0, 0) = part.inductance;
  model.inverse(0, 0) = part.elastance;
  for (const auto& [pole, residue] : part.poles) {
    model.poles.push_back(pole);
    model.residues.emplace_back(Eigen::MatrixXcd::Constant(1, 1, residue));
  }
  return fitting::ModalModel(model);
}

/// A plain R and C where that is enough, so that the user can read and edit them.
void add_part(const std::string& name, PartImpedance z, std::string from, const std::string& to,
              const std::string& tag, double followed, netlist::Circuit& circuit) {
  const size_t first = circuit.elements.size();
  if (z.elastance > 0) {
    const std::string plate = tag + "_c";
    circuit.elements.push_back({"C" + tag, {from, plate}, 1 / std::exchange(z.elastance, 0)});
    circuit.elements.push_back({"R" + tag + "_leak", {from, plate}, leakage_resistance});
    from = plate;
  }
  if (z.inductance == 0 && z.poles.empty()) {
    circuit.elements.push_back({"R" + tag, {from, to}, std::max(z.resistance, bond_resistance)});
  } else {
    const netlist::Circuit own =
        netlist::modal_circuit(tag, {{"a", "b"}, {0, 0}, {{0, 1}}, 1}, model_of(z), followed);
    const std::map<std::string, std::string> outer{{"a", from}, {"b", to}, {"0", "0"}};
    for (netlist::Element element : own.elements) {
      if (std::ranges::count(element.links, "ref") > 0) continue;
      element.name.insert(1, tag + "_");
      for (std::string& node : element.links)
        node = outer.contains(node) ? outer.at(node) : fmt::format("{}_{}", tag, node);
      circuit.elements.push_back({element.name, element.links, element.value});
    }
  }
  circuit.elements[first].heading = "the part " + name + ", beyond what its drawn package adds";
}

std::string node_of(const netlist::Circuit& circuit, int terminal) {
  return (terminal == reference_terminal ? circuit.pins.back() : circuit.pins[terminal]).node;
}

/// No pin's name starts with it.
std::string free_prefix(const netlist::Circuit& circuit) {
  std::string prefix = "p_";
  while (std::ranges::any_of(circuit.pins, [&](const netlist::Pin& pin) {
    return lower_case(pin.node).starts_with(prefix);
  }))
    prefix += '_';
  return prefix;
}

}  // namespace

netlist::Circuit with_linear_parts(const Problem& problem, const Circuits& circuits,
                                   const std::set<int>& omitted) {
  const Assembly& assembly = problem.assembly;
  const double followed = followed_frequency(problem);
  netlist::Circuit circuit = circuits.with_leads;
  const std::string prefix = free_prefix(circuit);
  for (int k = 0; const PartPath& path : assembly.paths) {
    const CircuitPart& part = assembly.parts[path.part];
    const bool is_wanted = part.kind == CircuitPart::Kind::linear && !omitted.contains(k);
    const std::string tag = fmt::format("{}{}_{}", prefix, ++k, netlist::legal_name(part.name));
    if (is_wanted)
      add_part(part.name, part.impedance, node_of(circuit, path.from), node_of(circuit, path.to),
               tag, followed, circuit);
  }
  return circuit;
}

netlist::Circuit assembled_circuit(const Problem& problem, const Circuits& circuits) {
  const Assembly& assembly = problem.assembly;
  netlist::Circuit circuit = with_linear_parts(problem, circuits, {});
  const std::string prefix = free_prefix(circuit);
  const auto node = [&](int terminal) { return node_of(circuit, terminal); };
  for (int k = 0; const auto& [a, b] : assembly.joints)
    circuit.elements.push_back({fmt::format("R{}kelvin{}", prefix, ++k),
                                {node(a), node(b)},
                                bond_resistance,
                                "a Kelvin source, on its die"});
  std::map<std::string, std::string> swapped;
  for (const auto& [pad, die] : assembly.dies)
    swapped[node(pad)] = node(die), swapped[node(die)] = node(pad);
  for (netlist::Element& element : circuit.elements) {
    for (std::string& link : element.links) link = swapped.contains(link) ? swapped[link] : link;
  }
  const auto pins = std::ranges::count_if(problem.terminals, &Terminal::is_pin);
  circuit.pins.erase(circuit.pins.begin() + pins, circuit.pins.end() - 1);
  close_inner_shorts(problem, circuit);
  return circuit;
}

fitting::ModalModel on_edges(const Wiring& wiring, const fitting::ModalModel& branches) {
  const Eigen::MatrixXd each =
      Eigen::MatrixXd::Identity(wiring.routes.rows(), wiring.routes.rows());
  fitting::ModalModel model = branches.projected(each.topRows(branches.ports()));
  for (Eigen::Index k = branches.ports(); const PartImpedance& part : wiring.parts)
    model.add(model_of(part), each.row(k++));
  return model;
}

}  // namespace stray
