#include "driver/wiring.h"

#include <fmt/core.h>

#include "driver/circuit_graph.h"
#include "driver/pins.h"
#include "stray/error.h"

namespace stray {
namespace {

/// The conducting branches or, where each conductor has one terminal, the capacitive ones.
std::vector<Port> default_ports(const Problem& problem, const TerminalTopology& solved,
                                const Forest& shorts) {
  const auto is_outer = [](const Terminal& own) { return own.is_pin && !own.is_inside; };
  const auto outer = static_cast<int>(std::ranges::count_if(problem.terminals, is_outer)),
             all = static_cast<int>(problem.terminals.size());
  const TerminalTopology topology =
      outer == all ? solved : joined_topology(problem, solved, outer, all).topology;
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

Wiring wired(const Problem& problem, const TerminalTopology& topology, bool with_loops) {
  const CircuitGraph graph(problem, topology);
  Wiring wiring{.ports = problem.ports, .parts = graph.parts(), .lumped_at = problem.lumped_at};
  const std::vector<Loop>& loops = problem.assembly.loops;
  if (wiring.ports.empty() && loops.empty())
    wiring.ports = default_ports(problem, topology, graph.shorts(0));
  const auto [forest, open] = graph.at_rest({});
  wiring.open = open, wiring.loaded = graph.at_rest(wiring.ports).loops;
  wiring.routes.resize(graph.edge_count(),
                       std::ssize(wiring.ports) + (with_loops ? std::ssize(loops) : 0));
  for (int k = 0; const Port& port : wiring.ports) {
    const auto route = forest.route({port.from, port.to});
    const auto place = fmt::format("{}: port \"{}\"", port.place, port.name);
    if (!route) throw InputError(place + ": " + why_open(problem, topology, port));
    if (route->isZero())
      throw InputError(place + ": `connect` shorts its two ends. Remove the port or the short.");
    wiring.routes.col(k++) = *route;
  }
  for (int k = 0; with_loops && k < loops.size(); ++k) {
    const auto [route, own, pins] = graph.driven(loops[k]);
    const auto port = static_cast<int>(wiring.ports.size());
    wiring.routes.col(port) = route, wiring.own[port] = own;
    wiring.ports.push_back({loops[k].name, loops[k].place, pins.from, pins.to, k});
  }
  for (const auto& route : wiring.routes.colwise()) {
    wiring.conducting.push_back(!graph.passes_stray_capacitance(route));
    wiring.passes_dc.push_back(wiring.conducting.back() && !graph.passes_capacitor(route));
  }
  return wiring;
}

}  // namespace

Wiring wire_ports(const Problem& problem, const TerminalTopology& topology) {
  return wired(problem, topology, problem.ports.empty());
}

Wiring wire_ports_and_loops(const Problem& problem, const TerminalTopology& topology) {
  return wired(problem, topology, true);
}

std::string terminal_name(const Problem& problem, int terminal) {
  return terminal == reference_terminal ? "ref" : problem.terminals[terminal].name;
}

}  // namespace stray
