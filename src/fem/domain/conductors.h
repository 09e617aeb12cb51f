#pragma once

#include <functional>

#include "geometry/mesh/topology.h"
#include "problem/disjoint_sets.h"
#include "problem/problem.h"

namespace stray {

/// The elements of the mesh regions that pass a test.
struct Subdomain {
  Subdomain(const Topology& topology, const std::function<bool(int region)>& contains);

  std::vector<int> tets;
  EntitySet entities;         ///< in it or on its surface
  std::vector<Side> surface;  ///< seen from inside
  DisjointSets pieces;        ///< of the vertices: its connected components
};

/// The separate pieces of metal in a mesh, in the order of their first bodies.
struct MetalPieces : Subdomain {
  MetalPieces(const Problem& problem, const Topology& topology);

  std::vector<std::string> names;
  std::vector<int> of_vertex;  ///< −1 off the metal
  std::vector<int> of_terminal;

  int count() const { return static_cast<int>(names.size()); }
};

}  // namespace stray
