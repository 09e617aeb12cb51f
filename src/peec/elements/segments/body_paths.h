#pragma once

#include "driver/declined.h"
#include "peec/elements/segments/segment_graph.h"

namespace stray::peec {

/// The bars along a body, one after the other, without their nodes.
std::vector<Bar> bars_along(const Problem& problem, int body);

/// Whether a point is in a bar or on its surface, or within `slack` of that.
bool bar_holds(const Bar& bar, const Point& place, double slack);

}  // namespace stray::peec
