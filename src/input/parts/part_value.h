#pragma once

#include <optional>

#include "problem/assembly.h"
#include "problem/pcb/pinout.h"

namespace stray {

/// The farads, ohms or henries in a part's Value as people type it: "4u7", "100n/50V", "2x10uF",
/// "0R01", or a ceramic capacitor's order code.
std::optional<double> value_of(const std::string& text, pcb::PartKind kind);

/// Whether the Value was never filled in, and is still "C", "~" or the footprint's name.
bool is_placeholder(const pcb::Part& part);

/// What stands in for a Value that is missing or cannot be read.
struct GuessedValue {
  const char *keys, *text;  ///< as in a model, and as in a sentence
  double value;

  /// Whether the part still has it, so that the user has not given another.
  bool is_value_of(const CircuitPart& part) const;
};
GuessedValue guessed_value(pcb::PartKind kind);

}  // namespace stray
