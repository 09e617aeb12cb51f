#pragma once

#include "peec/elements/segments/segment_graph.h"

namespace stray::peec {

/// A model's segments and the grids of its planes, joined as their nodes' names say.
SegmentGraph graph_of_network(const Problem& problem, std::vector<std::string>& warnings);

}  // namespace stray::peec
