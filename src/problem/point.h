#pragma once

#include <array>

namespace stray {

/// Metres.
using Pair = std::array<double, 2>;
using Point = std::array<double, 3>;

}  // namespace stray
