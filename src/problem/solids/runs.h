#pragma once

#include "problem/solids/contacts.h"

namespace stray::solids {

/// Segments of one section and metal, end to end: a `trace` of the model file.
struct Run {
  int first_part;
  std::vector<Point> path;
  std::optional<Point> width_direction;
};

/// Each segment is in one. A run stops at a branch, and where one trace could not follow it.
std::vector<Run> runs_of(const Parts& all, const Nets& nets);

}  // namespace stray::solids
