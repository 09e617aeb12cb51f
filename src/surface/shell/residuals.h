#pragma once

#include "fem/spaces/face_jumps.h"
#include "surface/shell/shell.h"

// The errors of uniform sources on the triangles, from what their potentials leave unmet. Each is
// the energy that linear sources would gain. The elements of the forms are the topology's edges.
namespace stray::surface {

/// Perfect metal lets no flux through its surface, but the solution is held to that only for the
/// vertices' functions.
class LeakedFlux {
 public:
  /// From the means and the first moments of A / μ₀, each with its components side by side.
  LeakedFlux(const Shell& shell, const Block& means, const Block& slopes);

  /// For these combinations of the cases, in henries.
  ErrorForm in_inductance(const Matrix& mix) const;

  /// The same for Wheeler's loss. That is the change of L as the surface recedes, and the error of
  /// L changes by about itself over the metal's thickness. `resistances` are those of the
  /// triangles' surfaces.
  ErrorForm in_loss(const Matrix& mix, const Vector& resistances) const;

 private:
  ErrorForm weighted(const Vector& by_triangle, const Matrix& mix) const;

  const Shell& shell_;
  Block leaked_;  ///< edges × cases: the flux through each one's quadratic bubble, over μ₀
};

/// In energy over ε₀, from the first moments of what the potential lacks.
ErrorForm uneven_potential(const Shell& shell, const Block& slopes);

/// The current that enters a triangle spreads from all over it, which the circuit leaves out.
void add_spreading_error(const Shell& shell, const Block& feeds, ErrorForm& form);

/// Where a curved face still lies off its panel, the energy of the field between the two is missing
/// or extra. `sources` has a row, or three, for each triangle of the metal. The squares of their
/// densities are that energy's density.
void add_gap_error(const Shell& shell, const Block& sources, ErrorForm& form);

}  // namespace stray::surface
