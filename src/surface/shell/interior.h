#pragma once

#include "fem/spaces/assembly.h"
#include "linalg/direct/cholesky.h"
#include "surface/shell/shell.h"

namespace stray::surface {

/// Quadratic scalar elements in the metal or in the dielectrics, and their traces on the shell.
class Interior {
 public:
  static constexpr int order = 2;

  /// `entities` are those of the bodies that it fills.
  Interior(const Shell& shell, const EntitySet& entities);

  const Space& space() const { return space_; }

  /// Unknowns × metal triangles: a field on the metal's surface from the triangles' values. Its
  /// transpose gathers a flux through that surface on the triangles, and keeps its total.
  const Sparse& from_metal() const { return from_metal_; }

  /// The single layer's potential of sources on the metal, as a field on its surface. `means` are
  /// its means on the triangles.
  Block interpolated(const SingleLayer& single_layer, const Block& sources,
                     const Block& means) const;

  /// Triangles × unknowns: a field's mean on each triangle that is not metal.
  Sparse means_off_metal() const;

  /// Twice as many rows: its first moments there, as `SingleLayer` defines them.
  Sparse moments_off_metal() const;

 private:
  /// The unknown at a triangle's corner 0 to 2, or on the side 3 to 5 opposite it; or −1.
  int at_node(int triangle, int node) const;

  const Shell& shell_;
  Space space_;
  std::vector<int> of_entity_;
  Sparse from_nodes_;  ///< the unknowns on the metal's surface, from the values at their nodes
  Sparse from_metal_;
};

/// All entities as the tetrahedra meet them, which keeps neighbours close in memory.
std::vector<int> entities_by_tets(const Topology& topology);

/// The factor of a space's matrix on the unknowns whose entities pass a test. The bodies are mostly
/// thin, and minimum degree then does as well as nested dissection, in far less time.
Cholesky factor_where(Sparse matrix, const Space& space,
                      const std::function<bool(int entity)>& holds);

}  // namespace stray::surface
