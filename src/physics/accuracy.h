#pragma once

#include "physics/quasistatic.h"

namespace stray {

/// One result whose error is estimated: L at DC, R at the top of the band, C, and so on.
struct Goal {
  enum class Kind { inductance, resistance, capacitance };
  Kind kind;
  std::string name;
  double error;  ///< relative, for the worst way to wire the terminals
  double allowed;
  Vector by_element;  ///< adds up to `error`
  const Space* space;
  Block fields;  ///< whose derivative shows in which direction an element is too long
};

std::vector<Goal> assess(const Quasistatic& solution);

/// The goals' errors, and those of the geometry and the skin model, which refinement keeps.
ErrorEstimate estimate_of(const Quasistatic& solution, const std::vector<Goal>& goals);

}  // namespace stray
