#pragma once

#include "solvers/fem/adapt/accuracy.h"

namespace stray {

struct Adapted {
  std::unique_ptr<Quasistatic> solution;  ///< none, where the last that was kept is to stand
  ErrorEstimate estimate;
  int passes = 0;
  std::vector<std::string> warnings;
};

/// What lets refinement end at any time.
struct EarlyEnd {
  /// As in `SolveOptions`.
  std::function<std::optional<std::string>()> reason_to_stop = [] { return std::nullopt; };

  /// Is given each finished pass before it makes room for the next. Without this, that pass is
  /// solved again where the next is given up.
  std::function<void(const Quasistatic&)> keep;
};

/// Solves, estimates the error and refines, until the model's accuracy or a limit is reached.
Adapted adapt(const Model& model, const SkinModel& skin, Mesh mesh, OuterBoundary boundary,
              StageClock& clock, const EarlyEnd& early_end = {});

}  // namespace stray
