#pragma once

#include <array>

namespace stray {

/// Metres.
using Point = std::array<double, 3>;

}  // namespace stray
