#pragma once

#include "peec/elements/sections/section.h"

namespace stray::peec {

/// A section in two dimensions, in the eigenfunctions of its Laplacian that vanish on its outline.
///
/// A current's field is that which stays inside, plus that of its balayage: the sheet of current
/// on the outline that has the same field outside. So, for modes x that dissipate x² per metre,
///
///     L = diag(inside) + sweepᵀ outside sweep.
struct SectionModes {
  Vector inside;   ///< seconds
  Vector net;      ///< the current of each mode
  Sparse sweep;    ///< coordinates of the sheet × modes
  Matrix outside;  ///< H/m between the sheet's coordinates

  /// The first equivalent filament is the whole section, unless it is a slab. The others lie on the
  /// outline.
  std::vector<EquivalentFilament> equivalents;
  Matrix equivalent_inductances;  ///< H/m, with the return where `outside` has it
  Matrix to_outer_equivalents;    ///< those on the outline × the sheet's coordinates

  std::vector<Facet> outline;
  Matrix surface_densities;  ///< facets × modes

  std::vector<Indices> families;  ///< the modes of each symmetry, which couple to no others
};

SectionModes rectangle_modes(const Bar& bar, const Resolution& resolution);

/// The same modes, where each cell is wider by `stretch` and thinner by as much. They have only
/// their inductances, net currents and families; the equivalent filaments are `equivalents`,
/// stretched alike.
SectionModes stretched_rectangle_modes(const Bar& bar, const Resolution& resolution,
                                       std::vector<EquivalentFilament> equivalents, double stretch);

SectionModes circle_modes(const Bar& bar, const Resolution& resolution);
SectionModes slab_modes(const Bar& bar, const Resolution& resolution);

/// Half the side of the square with the geometric mean distance of a disc of radius 1.
inline constexpr double square_in_rod = 0.778801 / 0.447049 / 2;

/// Equivalent filaments straddle the outline. Some thickness keeps their own inductance below the
/// metal's, so that no time constant is negative; too much would reach into a close neighbour.
double ribbon_thickness(const Bar& bar, int level);

std::vector<Facet> polygon(double radius, int sides);

}  // namespace stray::peec
