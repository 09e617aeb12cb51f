#pragma once

#include "driver/estimate.h"
#include "fem/reduction/quasistatic.h"

namespace stray {

/// One result whose error is estimated: L at DC, R at the top of the band, C, and so on.
struct ErrorTarget {
  enum class Kind { inductance, resistance, capacitance };
  Kind kind;
  double error;  ///< relative, for the worst way to wire the terminals
  double allowed;
  Vector by_element;  ///< adds up to `error`
  const Space* space;
  bool is_static;  ///< perfect conductors have it too
  Block fields;    ///< whose derivative shows in which direction an element is too long
};

/// Whether any resonance with open terminals is near enough to the band to shape it.
bool resonates_near_band(const Quasistatic& solution);

/// Those that perfect conductors have too. They need no sweep.
std::vector<ErrorTarget> static_targets(const Quasistatic& solution);
std::vector<ErrorTarget> targets_of_sweep(const Quasistatic& solution);

/// The targets' errors, and those of the geometry and the skin model, which refinement keeps.
ErrorEstimate estimate_of(const Quasistatic& solution, const std::vector<ErrorTarget>& targets);

/// The latter alone.
ErrorEstimate model_error_of(const Quasistatic& solution, const std::vector<ErrorTarget>& targets);

}  // namespace stray
