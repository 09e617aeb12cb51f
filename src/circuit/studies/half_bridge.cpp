#include "circuit/studies/half_bridge.h"

#include <fmt/core.h>

#include "driver/study_currents.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

const CircuitPart& first_part(const Assembly& assembly, const std::vector<int>& group) {
  return assembly.parts[assembly.paths[group[0]].part];
}

/// The numbers of the loop's groups that are the high and the low switch. They are the same where
/// one part holds both.
std::array<size_t, 2> switch_groups(const Assembly& assembly, const Loop& loop,
                                    const LoopResult& solved, const HalfBridge& bridge) {
  std::vector<size_t> free, of_names;
  std::vector<std::string> names;
  for (size_t k = 0; k < loop.groups.size(); ++k) {
    const CircuitPart& part = first_part(assembly, loop.groups[k]);
    if (part.kind == CircuitPart::Kind::linear || part.is_ideal || solved.is_gate_loop) continue;
    free.push_back(k);
    for (const int path : loop.groups[k])
      names.push_back(assembly.parts[assembly.paths[path].part].name), of_names.push_back(k);
    if (loop.groups[k].size() > 1) names.push_back(solved.groups[k]), of_names.push_back(k);
  }
  const bool is_one_part = free.size() == 1 && first_part(assembly, loop.groups[free[0]]).kind ==
                                                   CircuitPart::Kind::integrated;
  if (is_one_part) return {free[0], free[0]};
  if (free.size() < 2)
    throw InputError(
        "the loop " + quote(loop.name) +
        " has no two switches. Name a commutation loop, and give each of its switches a `coss`.");
  std::array<std::optional<size_t>, 2> chosen;
  for (size_t side = 0; const std::string& name : {bridge.high, bridge.low}) {
    const auto found = find_name(names, name);
    if (!found && !name.empty())
      throw InputError(fmt::format("the loop {} has no switch {}.{}", quote(loop.name), quote(name),
                                   suggestion(name, names)));
    if (found) std::erase(free, *(chosen[side] = of_names[*found]));
    ++side;
  }
  if (chosen[0] && chosen[0] == chosen[1])
    throw InputError("`high` and `low` are the same switch. Name two that are in series.");
  if (!(chosen[0] && chosen[1]) && free.size() > (chosen[0] || chosen[1] ? 1 : 2))
    throw InputError("the loop " + quote(loop.name) +
                     " has more than two switches. Name the two that switch as `high` and `low`; "
                     "the others then conduct.");
  return {chosen[0] ? *chosen[0] : free.front(), chosen[1] ? *chosen[1] : free.back()};
}

int switch_node_of(const Problem& problem, const HalfBridge& bridge, bool is_one_part) {
  if (bridge.switch_node.empty()) return inner_switch_node;
  if (!is_one_part)
    throw InputError("`switch_node` is for a part that holds both switches. Remove it.");
  const std::vector<std::string> names = names_in(problem.terminals);
  if (const auto found = find_name(names, bridge.switch_node)) return *found;
  throw InputError(fmt::format("there is no terminal {}.{}", quote(bridge.switch_node),
                               nearest(bridge.switch_node, names)));
}

}  // namespace

SwitchPair::SwitchPair(const Extraction& extraction, const HalfBridge& bridge)
    : assembly(extraction.problem.assembly), states(assembly.resting_states()) {
  const int number = extraction.excited.ports[loop_named(extraction.excited, bridge.loop)].loop;
  loop = &assembly.loops[number], solved = &extraction.loops.loops[number];
  const std::array groups = switch_groups(assembly, *loop, *solved, bridge);
  const bool is_one_part = groups[0] == groups[1];
  const int middle = switch_node_of(extraction.problem, bridge, is_one_part);
  // From the high switch to the low one, the current passes the switch node and no capacitor.
  for (size_t k = groups[0]; k != groups[1]; k = (k + 1) % loop->groups.size())
    is_reversed_ |= first_part(assembly, loop->groups[k]).impedance.elastance > 0;
  for (const std::vector<int>& group : loop->groups) {
    for (const int path : group) states[path] = Assembly::State::on;
  }
  for (const int side : {0, 1}) {
    names[side] = solved->groups[groups[side]] + (!is_one_part ? ""
                                                  : side == 0  ? " (high side)"
                                                               : " (low side)");
    for (const int path : loop->groups[groups[side]]) {
      const PartPath& own = assembly.paths[path];
      const bool is_upright = along(path).from == own.from;
      SwitchDevice device{&assembly.parts[own.part],
                          path,
                          along(path),
                          {own.pins[is_upright ? 0 : 1], own.pins[is_upright ? 1 : 0]},
                          is_upright};
      if (is_one_part && side == 0) device.die.to = device.pads.to = middle;
      if (is_one_part && side == 1) device.die.from = device.pads.from = middle;
      switches[side].push_back(device);
      states[path] = Assembly::State::open;
    }
  }
}

Branch SwitchPair::along(int path) const {
  const PartPath& own = assembly.paths[path];
  return solved->is_forward.at(path) != is_reversed_ ? Branch{own.from, own.to}
                                                     : Branch{own.to, own.from};
}

}  // namespace stray
