#include "model/layout.h"

namespace stray {

Layout lay_out_branches(std::vector<std::string> conductors, std::vector<int> terminal_conductors,
                        Physics physics, bool has_reference) {
  Layout layout{std::move(conductors), std::move(terminal_conductors)};
  std::vector<int> first_terminals(layout.conductors.size(), -1);
  for (int terminal = 0; terminal < layout.terminal_conductors.size(); ++terminal) {
    int& first = first_terminals[layout.terminal_conductors[terminal]];
    if (first < 0) {
      first = terminal;
    } else {
      layout.branches.push_back({first, terminal});
    }
  }
  layout.conducting_branches = static_cast<int>(layout.branches.size());
  if (physics == Physics::mqs) return layout;
  for (const int first : first_terminals) {
    if (first >= (has_reference ? 0 : 1)) {
      layout.branches.push_back({first, has_reference ? reference_terminal : 0});
    }
  }
  return layout;
}

}  // namespace stray
