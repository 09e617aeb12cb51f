#pragma once

#include "peec/elements/sections/section.h"

namespace stray::peec {

/// The eigenfunctions of −d²/dx² that vanish at the metal's surface, by finite volumes.
struct LineModes {
  Vector borders, sizes;
  Vector eigenvalues, integrals;
  Matrix shapes;  ///< cells × modes, of unit norm

  int cells() const { return static_cast<int>(sizes.size()); }

  int parity(int mode) const { return 2 * mode / cells(); }

  /// The slope with which a mode leaves through the surface beside the cell `edge`.
  double flux(int edge, int mode) const { return 2 * shapes(edge, mode) / sizes[edge]; }
};

/// From −half to half, and symmetric. Cells grow inward from a fraction of the skin depth, and stay
/// small enough for `ribbons` equivalent filaments to start at their borders.
Vector graded_borders(const Bar& bar, double half, const Resolution& resolution, int ribbons);

/// The even ones come first.
LineModes line_modes(const Vector& borders);

/// The same along a radius, for waves of m periods round the circle.
LineModes radial_modes(const Vector& borders, int m);

}  // namespace stray::peec
