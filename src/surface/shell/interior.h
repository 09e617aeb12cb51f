#pragma once

#include "fem/spaces/assembly.h"
#include "surface/shell/shell.h"

namespace stray::surface {

/// Quadratic scalar elements inside the bodies, and their traces on the shell's triangles.
class Interior {
 public:
  static constexpr int order = 2;

  explicit Interior(const Shell& shell);

  const Space& space() const { return space_; }
  const std::vector<int>& entity_order() const { return entity_order_; }

  /// The unknowns whose entities pass a test, in the order of elimination.
  Indices unknowns_where(const std::function<bool(int entity)>& holds) const;

  /// Unknowns × metal triangles: a field on the metal's surface from the triangles' values. Its
  /// transpose gathers a flux through that surface on the triangles, and keeps its total.
  const Sparse& from_metal() const { return from_metal_; }

  /// The single layer's potential of sources on the metal, as a field on its surface. `means` are
  /// its means on the triangles.
  Block interpolated(const SingleLayer& single_layer, const Block& sources, const Block& means) const;

  /// Triangles × unknowns: a field's mean on each triangle that is not metal.
  Sparse means_off_metal() const;

  /// Twice as many rows: its first moments there, as `SingleLayer` defines them.
  Sparse moments_off_metal() const;

 private:
  int at_edge(int edge) const { return of_entity_[shell_.topology.edge_entity(edge)]; }

  const Shell& shell_;
  std::vector<int> entity_order_;
  Space space_;
  std::vector<int> of_entity_;
  Sparse from_nodes_;  ///< the unknowns on the metal's surface, from the values at their nodes
  Sparse from_metal_;
};

}  // namespace stray::surface
