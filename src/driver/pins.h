#pragma once

#include <vector>

#include "driver/terminal_topology.h"

namespace stray {

/// The part of a topology that the user's terminals span. The end of a lead is a terminal too,
/// but it only closes the circuit for the ports. Left open, its branches carry no current.
struct Pins {
  int count = 0;                ///< the model's first terminals
  std::vector<int> branches;    ///< the numbers of those between pins, or from a pin to `ref`
  std::vector<int> conducting;  ///< the first of `branches`
};

Pins pins_of(const Problem& problem, const TerminalTopology& topology);

struct JoinedTopology {
  TerminalTopology topology;
  std::vector<int> conductors;  ///< the new number of each old one
};

/// The topology of the first `count` terminals. A connection to a later one below `end`, such as a
/// bridge or an inner short, makes one conductor of those that it joins.
JoinedTopology joined_topology(const Problem& problem, const TerminalTopology& topology, int count,
                               int end);

}  // namespace stray
