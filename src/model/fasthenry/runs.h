#pragma once

#include "model/fasthenry/network.h"

namespace stray::fasthenry {

/// Segments of one section and metal, end to end: a `trace` of the model file.
struct Run {
  int first_part;
  std::vector<Point> path;
  std::optional<Point> width_direction;
};

/// Each segment is in one. A run stops at a branch, and where one trace could not follow it.
std::vector<Run> runs_of(const Deck& deck, const Network& network);

}  // namespace stray::fasthenry
