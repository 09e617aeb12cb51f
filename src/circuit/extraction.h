#pragma once

#include <string>
#include <vector>

#include "circuit/bracket.h"
#include "circuit/circuits.h"
#include "circuit/limits.h"
#include "circuit/loaded_resonances.h"
#include "circuit/port_view.h"
#include "driver/solution.h"
#include "problem/problem.h"

namespace stray {

/// Everything that is known of a solved model. The files are functions of this.
struct Extraction {
  Problem problem;
  Solution solution;
  Wiring wiring;
  PortView view;
  Circuits circuits;
  std::vector<Verdict> verdicts;
  std::vector<std::string> warnings;
  std::optional<Bracket> bracket;
  std::vector<LoadedResonance> loaded_resonances;

  bool meets_limits() const;
};

Extraction interpret(Problem problem, Solution solution,
                     const std::optional<Solution>& by_integral = std::nullopt);

}  // namespace stray
