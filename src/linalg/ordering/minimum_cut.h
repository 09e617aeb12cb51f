#pragma once

#include "linalg/ordering/graph.h"

namespace stray {

/// The cheapest cut near the given one, by a maximum flow. Each side keeps at least `least` of its
/// nodes: those farthest from the given cut.
Sides cheapest_cut_near(const Graph& graph, Sides sides, int least);

}  // namespace stray
