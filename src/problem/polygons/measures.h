#pragma once

#include "problem/polygons/region.h"

namespace stray::polygons {

/// False only if none of its rings reaches into the box, which then lies wholly inside it or wholly
/// outside. This is far cheaper than a set operation.
bool may_cross(const Polygon& polygon, const Bounds& box);

}  // namespace stray::polygons
