#pragma once

#include "mesh/topology.h"
#include "model/model.h"
#include "physics/solution.h"

namespace stray {

/// The separate pieces of metal in a mesh, in the order of their first bodies.
struct MetalPieces {
  MetalPieces(const Model& model, const Topology& topology);

  std::vector<std::string> names;
  std::vector<int> of_vertex;  ///< −1 off the metal
  std::vector<int> of_terminal;
  std::vector<Side> surface;  ///< where metal meets an insulator, from the metal's side
  EntitySet entities;         ///< in or on the metal

  int count() const { return static_cast<int>(names.size()); }
};

/// A solution with only its conductors and branches. `has_reference` is false in a magnetic wall.
Solution lay_out_branches(const Model& model, const MetalPieces& metal, bool has_reference);

}  // namespace stray
