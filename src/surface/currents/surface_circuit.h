#pragma once

#include "reduction/skin_law.h"
#include "surface/currents/columns.h"

namespace stray::surface {

/// The currents of the metal, scaled to dissipate x² at DC. Each triangle has two unknowns, which
/// are the mean of a Rao–Wilton–Glisson function, and the nodes are the edges. The unknowns after
/// those are links straight through the solid, by which a slow current reaches its other side.
struct SurfaceCircuit {
  /// Without `columns` the metal is perfect: it has no links, and the scales of a sheet of 1 Ω.
  SurfaceCircuit(const Shell& shell, std::span<const Column> columns);

  const Shell& shell;
  Vector scales;           ///< by triangle: its current moment for an unknown of 1, in A m
  Sparse moments;          ///< x, y and z of each triangle × unknowns
  Sparse sheet_moments;    ///< the same without the links
  Sparse divergence;       ///< nodes × unknowns
  Sparse feeds;            ///< nodes × triangles: the shares in which each is fed
  std::vector<int> roots;  ///< by node: one node of all that are joined to it
  Vector link_times;       ///< each link's own inductance over its resistance
  std::vector<SkinTerm> skins;

  Eigen::Index unknowns() const { return moments.cols(); }
};

}  // namespace stray::surface
