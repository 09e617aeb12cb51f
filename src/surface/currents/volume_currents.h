#pragma once

#include "surface/shell/interior.h"

namespace stray::surface {

/// The DC currents of 1 A in each conducting branch, from quadratic elements in the metal.
///
/// Each Cartesian component of J is swept onto the surface: with −∇²w = J in the metal and w = 0 on
/// its surface, K = −∂w/∂n has the field of J outside. So L is μ₀ ∫ |∇w|² plus that of K.
struct DirectCurrents {
  DirectCurrents(const Shell& shell, const Interior& interior, std::span<const Branch> branches);

  /// K, gathered on the triangles as K̄.
  Block moments(const Interior& interior) const;

  /// From the potential of those moments: its means, and its `interpolated` field.
  Matrix inductance(const Interior& interior, const Block& means, const Block& field) const;

  Block potentials;   ///< unknowns × branches
  Block inner, flux;  ///< w, and the loads of K: unknowns × 3 branches, with all x components first
  Matrix resistance, inner_inductance;
};

/// A partial inductance is closed by a current ∇g that spreads from its terminals through all
/// space, and so through the metal too. Currents on the surface cannot screen the field H that it
/// makes inside, whereas real metal does.
struct Screening {
  /// `spread` is g on the metal's surface, for each branch.
  Screening(const Shell& shell, const Interior& interior, Block spread);

  Matrix inductance;  ///< μ₀ ∫ H², which is saved
  Block on_surface;   ///< the moments of the current n × H that this adds to each triangle
};

}  // namespace stray::surface
