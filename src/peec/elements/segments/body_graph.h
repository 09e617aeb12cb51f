#pragma once

#include "peec/elements/segments/body_paths.h"

namespace stray::peec {

/// A model's metal bodies as bars, joined where one ends on another. Throws Declined.
SegmentGraph graph_of_bodies(const Problem& problem);

}  // namespace stray::peec
