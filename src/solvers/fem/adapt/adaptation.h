#pragma once

#include "solvers/fem/adapt/accuracy.h"

namespace stray {

struct Adapted {
  std::unique_ptr<Quasistatic> solution;
  ErrorEstimate estimate;
  int passes = 0;
  std::vector<std::string> warnings;
};

/// Solves, estimates the error and refines, until the model's accuracy or a limit is reached.
Adapted adapt(const Model& model, const SkinModel& skin, Mesh mesh, OuterBoundary boundary,
              StageClock& clock);

}  // namespace stray
