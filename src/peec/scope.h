#pragma once

#include "peec/elements/segments/body_paths.h"

namespace stray::peec {

/// Physics, a boundary or a material that neither bars nor layers have.
std::optional<Declined> obstacle_to_integrals(const Problem& problem);

/// The same, and what bars lack besides.
std::optional<Declined> obstacle_to_bars(const Problem& problem);

/// The bars that describe a problem without such an obstacle. Throws Declined for other shapes.
SegmentGraph segment_graph_of(const Problem& problem, std::vector<std::string>& warnings);

}  // namespace stray::peec
