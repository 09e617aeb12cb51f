#pragma once

#include "results/extraction.h"

namespace stray::report {

/// Each layer with its current density, beside the shares of L and R. Empty where the metal was not
/// solved as layers.
std::string layer_view(const Extraction& extraction);

}  // namespace stray::report
