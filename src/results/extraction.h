#pragma once

#include <string>
#include <vector>

#include "model/model.h"
#include "results/bracket.h"
#include "results/circuits.h"
#include "results/limits.h"
#include "results/loaded_resonances.h"
#include "results/port_view.h"
#include "solution/solution.h"

namespace stray {

/// Everything that is known of a solved model. The files are functions of this.
struct Extraction {
  Model model;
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

Extraction interpret(Model model, Solution solution,
                     const std::optional<Solution>& by_integral = std::nullopt);

}  // namespace stray
