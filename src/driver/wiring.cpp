#include "driver/wiring.h"

#include <fmt/core.h>

#include "driver/forest.h"
#include "driver/pins.h"
#include "stray/error.h"

namespace stray {
namespace {

using Routes = std::vector<Eigen::VectorXd>;

Eigen::MatrixXd as_columns(const Routes& routes, int edges) {
  Eigen::MatrixXd matrix(edges, routes.size());
  for (size_t k = 0; k < routes.size(); ++k) matrix.col(k) = routes[k];
  return matrix;
}

Forest shorts_of(const Problem& problem, int edges) {
  Forest forest(static_cast<int>(problem.terminals.size()), edges);
  for (const auto& connection : problem.connections) {
    for (const int terminal : connection.terminals) {
      forest.add_short({connection.terminals.front(), terminal});
    }
  }
  return forest;
}

/// Grows the forest from the lowest impedance to the highest: shorts, metal, loads, capacitance.
std::pair<Forest, Loops> grow(const Problem& problem, const TerminalTopology& topology,
                              const std::vector<Port>& loads) {
  const int branches = static_cast<int>(topology.branches.size());
  const int edges = branches + static_cast<int>(loads.size());
  Forest forest = shorts_of(problem, edges);
  Routes loops;
  const auto add = [&](Branch ends, int number) {
    if (auto loop = forest.add(ends, number)) loops.push_back(std::move(*loop));
  };
  for (int k = 0; k < topology.conducting_branches; ++k) add(topology.branches[k], k);
  for (int k = branches; k < edges; ++k) add({loads[k - branches].from, loads[k - branches].to}, k);
  const int conducting = static_cast<int>(loops.size());
  for (int k = topology.conducting_branches; k < branches; ++k) add(topology.branches[k], k);
  return {forest, {as_columns(loops, edges), conducting}};
}

/// The topology of the pins alone, in which a bridge makes one conductor of the two that it joins.
TerminalTopology bridged(const Problem& problem, const TerminalTopology& topology) {
  const int pins = pins_of(problem, topology).count;
  std::vector<int> conductors = topology.terminal_conductors;
  for (const Connection& connection : problem.connections) {
    const auto [first, last] = std::ranges::minmax(connection.terminals);
    if (last < pins) continue;
    const int kept = conductors[first], joined = conductors[last];
    std::ranges::replace(conductors, joined, kept);
  }
  conductors.resize(pins);
  const bool has_reference =
      std::ranges::count(topology.branches, reference_terminal, &Branch::to) > 0;
  return lay_out_branches(topology.conductors, conductors, problem.physics, has_reference);
}

/// The conducting branches or, where each conductor has one terminal, the capacitive ones.
std::vector<Port> default_ports(const Problem& problem, const TerminalTopology& solved) {
  const bool has_bridges = !std::ranges::all_of(problem.terminals, &Terminal::is_pin);
  const TerminalTopology topology = has_bridges ? bridged(problem, solved) : solved;
  const Forest shorts = shorts_of(problem, 0);
  std::vector<Port> ports;
  for (int k = 0; k < static_cast<int>(topology.branches.size()); ++k) {
    if (k == topology.conducting_branches && !ports.empty()) break;
    const Branch branch = topology.branches[k];
    if (shorts.route(branch)) continue;
    ports.push_back(
        {fmt::format("p{}", ports.size() + 1), problem.file.string(), branch.from, branch.to});
  }
  if (!ports.empty()) return ports;
  if (!topology.branches.empty()) {
    throw InputError(fmt::format(
        "{}: `connect` shorts each default port. Leave a pair of terminals open to measure at.",
        problem.connections.front().place));
  }
  throw InputError(fmt::format(
      "{}: there is no port, because no conductor has two terminals.\nAdd a terminal where the "
      "current leaves; or, for capacitance alone, use `physics: darwin` with `boundary: open`.",
      problem.file.string()));
}

std::string why_open(const Problem& problem, const TerminalTopology& topology, const Port& port) {
  if (port.from == reference_terminal || port.to == reference_terminal) {
    if (problem.physics == Physics::mqs) {
      return "only capacitance joins a conductor to `ref`, and `physics: mqs` has none.\nUse "
             "`physics: darwin`, or tie a terminal of that conductor to `ref` with `connect`.";
    }
    return "no current can reach `ref` through a magnetic wall.\nUse `boundary: open` or "
           "`boundary: electric`, or end the port at a terminal.";
  }
  return fmt::format(
      "\"{}\" and \"{}\" are on separate conductors (\"{}\" and \"{}\"), and `physics: mqs` has no "
      "capacitance to join them.\nClose the loop with `connect`, or use `physics: darwin`. If the "
      "two should touch, `stray inspect` shows the gap.",
      terminal_name(problem, port.from), terminal_name(problem, port.to),
      topology.conductors[topology.terminal_conductors[port.from]],
      topology.conductors[topology.terminal_conductors[port.to]]);
}

}  // namespace

Wiring wire_ports(const Problem& problem, const TerminalTopology& topology) {
  Wiring wiring;
  wiring.ports = problem.ports.empty() ? default_ports(problem, topology) : problem.ports;
  const auto [forest, loops] = grow(problem, topology, {});
  const int branches = static_cast<int>(topology.branches.size());
  Routes routes;
  for (const auto& port : wiring.ports) {
    const auto route = forest.route({port.from, port.to});
    const auto place = fmt::format("{}: port \"{}\"", port.place, port.name);
    if (!route) throw InputError(place + ": " + why_open(problem, topology, port));
    if (route->isZero()) {
      throw InputError(place + ": `connect` shorts its two ends. Remove the port or the short.");
    }
    wiring.conducting.push_back(route->tail(branches - topology.conducting_branches).isZero());
    routes.push_back(*route);
  }
  wiring.routes = as_columns(routes, branches);
  wiring.open = loops;
  wiring.loaded = grow(problem, topology, wiring.ports).second;
  return wiring;
}

std::string terminal_name(const Problem& problem, int terminal) {
  return terminal == reference_terminal ? "ref" : problem.terminals[terminal].name;
}

}  // namespace stray
