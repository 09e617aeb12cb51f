#include "driver/circuit_graph.h"

#include <fmt/format.h>

#include <algorithm>

#include "stray/error.h"
#include "stray/text.h"

namespace stray {

using Eigen::VectorXd;
using State = Assembly::State;

namespace {

[[noreturn]] void refuse_loop(const Loop& loop, const std::string& why) {
  throw InputError(fmt::format(
      "{}: the parts of the loop {} form no loop: {}.\nName the parts in the order in which the "
      "current passes them, and join those in parallel with +.",
      loop.place, quote(loop.name), why));
}

}  // namespace

class CircuitGraph::Growth {
 public:
  Growth(const CircuitGraph& graph, int edges)
      : forest(graph.shorts(edges)), graph_(graph), edges_(edges) {
    add_branches(0, graph.topology_.conducting_branches);
  }

  void add(Branch ends, const VectorXd& step) {
    if (auto loop = forest.add(ends, step)) close(std::move(*loop));
  }

  void add_branches(int first, int end) {
    for (int k = first; k < end; ++k) add(graph_.topology_.branches[k], VectorXd::Unit(edges_, k));
  }

  /// Adds the paths that block DC, or those that do not.
  void add_paths(const std::vector<State>& states, bool blocking) {
    for (int k = 0; const PartPath& path : graph_.problem_.assembly.paths) {
      const VectorXd step = graph_.step_of(k, states[k], edges_);
      if (states[k++] != State::open && graph_.passes_capacitor(step) == blocking)
        add({path.from, path.to}, step);
    }
  }

  void close(VectorXd loop) {
    const int kind = graph_.passes_stray_capacitance(loop) ? 2 : graph_.passes_capacitor(loop);
    loops_[kind].push_back(std::move(loop));
  }

  /// Adds the stray capacitance.
  Loops finish() {
    add_branches(graph_.topology_.conducting_branches,
                 static_cast<int>(graph_.topology_.branches.size()));
    const auto at_dc = static_cast<int>(loops_[0].size()),
               conducting = at_dc + static_cast<int>(loops_[1].size());
    Loops all{Eigen::MatrixXd(edges_, conducting + loops_[2].size()), at_dc, conducting};
    for (int k = 0; const std::vector<VectorXd>& kind : loops_) {
      for (const VectorXd& loop : kind) all.routes.col(k++) = loop;
    }
    return all;
  }

  Forest forest;

 private:
  const CircuitGraph& graph_;
  int edges_;
  std::array<std::vector<VectorXd>, 3> loops_;
};

CircuitGraph::CircuitGraph(const Problem& problem, const TerminalTopology& topology)
    : problem_(problem), topology_(topology) {
  const Assembly& assembly = problem.assembly;
  for (const PartPath& path : assembly.paths)
    parts_.push_back(path.is_gate ? PartImpedance{} : assembly.parts[path.part].impedance);
  for (int k = 0; k < assembly.paths.size(); ++k) {
    const std::optional<double>& coss = assembly.parts[assembly.paths[k].part].coss;
    if (!coss || assembly.paths[k].is_gate) continue;
    coss_edges_[k] = edge_count();
    parts_.push_back({.elastance = 1 / *coss});
  }
}

Forest CircuitGraph::shorts(int edges) const {
  Forest forest(static_cast<int>(problem_.terminals.size()), edges);
  for (const Connection& connection : problem_.connections) {
    for (const int terminal : connection.terminals)
      forest.add_short({connection.terminals.front(), terminal});
  }
  for (const auto& [a, b] : problem_.assembly.joints) forest.add_short({a, b});
  return forest;
}

VectorXd CircuitGraph::step_of(int path, State state, int edges) const {
  VectorXd step = VectorXd::Unit(edges, std::ssize(topology_.branches) + path);
  if (state == State::off) step[coss_edges_.at(path)] = 1;
  return step;
}

bool CircuitGraph::passes_stray_capacitance(const VectorXd& route) const {
  const int first = topology_.conducting_branches;
  return !route.segment(first, std::ssize(topology_.branches) - first).isZero();
}

bool CircuitGraph::passes_capacitor(const VectorXd& route) const {
  for (auto edge = std::ssize(topology_.branches); const PartImpedance& part : parts_) {
    if (route[edge++] != 0 && part.elastance > 0) return true;
  }
  return false;
}

CircuitGraph::Grown CircuitGraph::at_rest(const std::vector<Port>& loads) const {
  return in_states(problem_.assembly.resting_states(), loads);
}

CircuitGraph::Grown CircuitGraph::in_states(const std::vector<State>& states,
                                            const std::vector<Port>& loads) const {
  const int edges = edge_count() + static_cast<int>(loads.size());
  Growth growth(*this, edges);
  growth.add_paths(states, false);
  for (int edge = edge_count(); const Port& load : loads)
    growth.add({load.from, load.to}, VectorXd::Unit(edges, edge++));
  growth.add_paths(states, true);
  Loops loops = growth.finish();
  return {std::move(growth.forest), std::move(loops)};
}

double CircuitGraph::direction_of(const Loop& loop, int path, const Forest& metal) const {
  const std::vector<PartPath>& paths = problem_.assembly.paths;
  const PartPath& next = paths[loop.groups[(loop.driven + 1) % loop.groups.size()][0]];
  const auto meets_next = [&](int end) {
    return metal.route({end, next.from}) || metal.route({end, next.to});
  };
  // Of two parts, the second meets both ends of the first.
  const int first = loop.groups[loop.driven][0];
  if (meets_next(paths[path].from) && meets_next(paths[path].to))
    return metal.route({paths[path].to, paths[first].to}) ? 1 : -1;
  return meets_next(paths[path].to) ? 1 : -1;
}

CircuitGraph::Driven CircuitGraph::driven(const Loop& loop) const {
  const Assembly& assembly = problem_.assembly;
  std::vector<int> sources = loop.groups[loop.driven];
  std::vector<State> states;
  for (int k = 0; k < assembly.paths.size(); ++k)
    states.push_back(std::ranges::count(sources, k) > 0 ? State::open : assembly.state_in(loop, k));
  Growth growth(*this, edge_count());
  const Forest metal = growth.forest;
  growth.add_paths(states, false);
  growth.add_paths(states, true);
  const auto step = [&](int k) { return step_of(k, assembly.state_in(loop, k), edge_count()); };
  std::ranges::stable_sort(sources, {}, [&](int k) { return passes_capacitor(step(k)); });
  Driven driven;
  for (const int k : sources) {
    const PartPath& path = assembly.paths[k];
    const auto back = growth.forest.route({path.to, path.from});
    if (!back)
      refuse_loop(loop, fmt::format("nothing leads from {} back to {}",
                                    quote(terminal_name(problem_, path.pins[1])),
                                    quote(terminal_name(problem_, path.pins[0]))));
    const double sign = direction_of(loop, k, metal);
    const VectorXd round = sign * (step(k) + *back);
    if (driven.route.size() > 0) {
      growth.close(round - driven.route);
      continue;
    }
    driven.route = round;
    driven.pins =
        sign > 0 ? Branch{path.pins[1], path.pins[0]} : Branch{path.pins[0], path.pins[1]};
  }
  driven.loops = growth.finish();
  require_series(loop, driven);
  return driven;
}

// All of the current passes each group, however it divides among the parts in parallel.
void CircuitGraph::require_series(const Loop& loop, const Driven& driven) const {
  const Assembly& assembly = problem_.assembly;
  for (const std::vector<int>& group : loop.groups) {
    std::vector<Eigen::Index> edges;
    std::vector<std::string> names;
    for (const int path : group) {
      edges.push_back(std::ssize(topology_.branches) + path);
      names.push_back(assembly.parts[assembly.paths[path].part].name);
    }
    const Eigen::MatrixXd closed = driven.loops.routes.leftCols(driven.loops.conducting);
    const Eigen::ArrayXd passes = closed(edges, Eigen::all).cwiseAbs().colwise().sum();
    if (driven.route(edges).cwiseAbs().sum() != 1 || (passes == 1).any())
      refuse_loop(loop, fmt::format("some or all of the current can bypass {}, through the "
                                    "metal, `connect` or another part",
                                    fmt::join(names, "+")));
    if (std::ssize(group) > (passes > 0).count() + 1)
      refuse_loop(loop, fmt::format("{} are not in parallel", fmt::join(names, " and ")));
  }
}

}  // namespace stray
