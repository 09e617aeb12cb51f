#pragma once

#include "geometry/mesh/topology.h"
#include "problem/problem.h"

namespace stray {

/// The separate pieces of metal in a mesh, in the order of their first bodies.
struct MetalPieces {
  MetalPieces(const Problem& problem, const Topology& topology);

  std::vector<std::string> names;
  std::vector<int> of_vertex;  ///< −1 off the metal
  std::vector<int> of_terminal;
  std::vector<Side> surface;  ///< where metal meets an insulator, from the metal's side
  EntitySet entities;         ///< in or on the metal

  int count() const { return static_cast<int>(names.size()); }
};

}  // namespace stray
