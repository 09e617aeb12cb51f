#pragma once

#include <array>

namespace stray {

/// A point or a size in a plane, in metres.
using Pair = std::array<double, 2>;

}  // namespace stray
