#pragma once

#include <optional>
#include <string_view>

#include "stray/detail/csv_heading.h"
#include "stray/units.h"

namespace stray::fitting {

/// A unit as tables spell it: "kHz", "m Ohm", "UH", "microfarads", "deg", "dB", "rad/s" or "%".
/// "MOHM" and "MF" are none, because capitals hide which prefix is meant.
std::optional<Unit> unit_of(std::string_view text);

}  // namespace stray::fitting
