#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

#include "driver/terminal_topology.h"

namespace stray {

/// Closed routes, one a column. The first `conducting` pass no capacitive branch, so a 1/s term
/// never has to cancel in them.
struct Loops {
  Eigen::MatrixXd routes;
  int conducting = 0;
};

/// How a model's ports and connections lie on the branches of its solution.
struct Wiring {
  std::vector<Port> ports;       ///< the model's, or the default ones
  std::vector<bool> conducting;  ///< whether direct current can pass through each port
  Eigen::MatrixXd routes;        ///< branches × ports
  Loops open;                    ///< over the branches: those that the connections close
  Loops loaded;                  ///< over the branches, then the ports: with a load on each port
};

/// Refuses a port that no current can pass, and one that is shorted.
Wiring wire_ports(const Problem& problem, const TerminalTopology& topology);

std::string terminal_name(const Problem& problem, int terminal);

}  // namespace stray
