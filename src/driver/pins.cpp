#include "driver/pins.h"

#include <algorithm>
#include <numeric>

namespace stray {

// The pins come first, so the branches of a conductor that has one start at a pin.
Pins pins_of(const Problem& problem, const TerminalTopology& topology) {
  Pins pins{static_cast<int>(std::ranges::count_if(problem.terminals, &Terminal::is_pin))};
  for (int k = 0; k < std::ssize(topology.branches); ++k) {
    if (std::max(topology.branches[k].from, topology.branches[k].to) >= pins.count) continue;
    pins.branches.push_back(k);
    if (k < topology.conducting_branches) pins.conducting.push_back(k);
  }
  return pins;
}

JoinedTopology joined_topology(const Problem& problem, const TerminalTopology& topology, int count,
                               int end) {
  std::vector<int> numbers(topology.conductors.size()), of_terminals;
  std::iota(numbers.begin(), numbers.end(), 0);
  for (const Connection& connection : problem.connections) {
    const auto [first, last] = std::ranges::minmax(connection.terminals);
    if (last < count || last >= end || first == reference_terminal) continue;
    for (const int terminal : connection.terminals) {
      const int kept = numbers[topology.terminal_conductors[first]],
                joined = numbers[topology.terminal_conductors[terminal]];
      std::ranges::replace(numbers, joined, kept);
    }
  }
  of_terminals.reserve(count);
  for (int k = 0; k < count; ++k) of_terminals.push_back(numbers[topology.terminal_conductors[k]]);
  const bool has_reference =
      std::ranges::count(topology.branches, reference_terminal, &Branch::to) > 0;
  return {lay_out_branches(topology.conductors, of_terminals, problem.physics, has_reference),
          numbers};
}

}  // namespace stray
