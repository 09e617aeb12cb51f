#pragma once

#include "circuit/extraction.h"

namespace stray::report {

/// Each layer with its current density, beside the shares of L and R. Empty where the metal was not
/// solved as layers.
std::string layer_view(const Extraction& extraction);

/// Each layer's outlines, coloured by how far L falls if metal is added there. Empty without
/// sensitivities.
std::string outline_view(const Extraction& extraction);

}  // namespace stray::report
