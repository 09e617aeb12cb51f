#pragma once

#include "problem/problem.h"

namespace stray {

/// A warning, where a structure `size` across is too large for quasistatic physics in its band.
std::optional<std::string> electrically_large(const Problem& problem, double size);

/// "12.5 MHz".
std::string megahertz(double frequency);

}  // namespace stray
