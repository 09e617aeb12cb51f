#pragma once

#include <optional>
#include <string>
#include <vector>

#include "circuit/loaded_resonances.h"
#include "circuit/port_view.h"
#include "problem/problem.h"

namespace stray {

/// One of the model's `limits`, judged.
struct Verdict {
  std::string name, quantity, unit;
  double value;  ///< infinite for the lowest resonance where there is none
  std::optional<double> least, most;
  bool passed;
  bool marginal;  ///< the value is within its estimated error of a bound
};

/// Refuses, before the solve, a limit on something that the solution will not have.
void check_limits(const Problem& problem, const TerminalTopology& topology, const Wiring& wiring);

std::vector<Verdict> judge_limits(const Problem& problem, const Solution& solution,
                                  const Wiring& wiring, const PortView& view,
                                  const std::vector<LoadedResonance>& resonances);

}  // namespace stray
