#include "driver/terminal_topology.h"

namespace stray {

TerminalTopology lay_out_branches(std::vector<std::string> conductors,
                                  std::vector<int> terminal_conductors, Physics physics,
                                  bool has_reference) {
  TerminalTopology topology{std::move(conductors), std::move(terminal_conductors)};
  std::vector<int> first_terminals(topology.conductors.size(), -1);
  for (int terminal = 0; terminal < topology.terminal_conductors.size(); ++terminal) {
    int& first = first_terminals[topology.terminal_conductors[terminal]];
    if (first < 0) {
      first = terminal;
    } else {
      topology.branches.push_back({first, terminal});
    }
  }
  topology.conducting_branches = static_cast<int>(topology.branches.size());
  if (physics == Physics::mqs) return topology;
  for (const int first : first_terminals) {
    if (first >= (has_reference ? 0 : 1)) {
      topology.branches.push_back({first, has_reference ? reference_terminal : 0});
    }
  }
  return topology;
}

}  // namespace stray
