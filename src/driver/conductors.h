#pragma once

#include <string>
#include <vector>

#include "problem/problem.h"

namespace stray {

/// Some metal: a tetrahedron's corner, a solid or a segment.
struct MetalItem {
  int piece;  ///< any number that it shares with all the metal that it is joined to
  int body;
  Point corner;  ///< its lowest
};

/// The separate pieces of metal, numbered and named alike whatever describes them: by their first
/// bodies, and then by position.
struct ConductorList {
  /// Positions that differ by less than `grid` count as equal.
  ConductorList(const std::vector<std::string>& body_names, const std::vector<MetalItem>& items,
                double grid);

  std::vector<std::string> names;
  std::map<int, int> of_piece;

  /// The conductor that holds all of a terminal's `pieces`. Refuses if they are on several.
  int under(const Terminal& terminal, const std::vector<int>& pieces) const;
};

std::vector<std::string> body_names(const Problem& problem);

}  // namespace stray
