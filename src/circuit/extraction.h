#pragma once

#include <string>
#include <vector>

#include "circuit/assembled/loops.h"
#include "circuit/bracket.h"
#include "circuit/circuits.h"
#include "circuit/limits.h"
#include "circuit/loaded_resonances.h"
#include "circuit/port_view.h"
#include "circuit/studies/study_results.h"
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
  Wiring excited;  ///< the ports and then the loops: those that have fields and limits
  LoopResults loops;
  std::optional<netlist::Circuit> assembled;  ///< if the model has parts
  std::vector<StudyResult> studies;           ///< one for each of the problem's

  /// False also where a study could not run.
  bool meets_limits() const;
};

Extraction interpret(Problem problem, Solution solution,
                     const std::optional<Solution>& by_integral = std::nullopt);

/// The same solution with other values for its parts. Refuses an assembly with other metal.
Extraction reassembled(Extraction extraction, const Problem& changed);

}  // namespace stray
