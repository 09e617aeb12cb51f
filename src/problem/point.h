#pragma once

#include "problem/polygons/pair.h"

namespace stray {

/// Metres.
using Point = std::array<double, 3>;

}  // namespace stray
