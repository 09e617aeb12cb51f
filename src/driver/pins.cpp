#include "driver/pins.h"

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

}  // namespace stray
