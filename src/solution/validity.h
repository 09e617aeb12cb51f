#pragma once

#include "model/model.h"

namespace stray {

/// A warning, where a structure `size` across is too large for quasistatic physics in its band.
std::optional<std::string> electrically_large(const Model& model, double size);

/// "12.5 MHz".
std::string megahertz(double frequency);

}  // namespace stray
