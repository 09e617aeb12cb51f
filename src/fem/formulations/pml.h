#pragma once

#include "fem/spaces/assembly.h"
#include "geometry/mesh/mesh.h"

namespace stray {

/// The open boundary of a full-wave model: a perfectly matched layer (PML), which stretches the
/// radius into the complex plane, and closed forms for what the boundary behind it still reflects.
///
/// The stretch vanishes at 0 Hz, where the closed forms become those of the quasistatic models.
class Pml {
 public:
  Pml(const Mesh& mesh, double frequency);

  enum class Tensor { permittivity, reluctivity, volume };

  /// The real or the imaginary part of what the stretch adds to a coefficient of 1.
  Coefficient change(Tensor tensor, bool imaginary) const;

  /// Z in free space minus Z inside the boundary, in ohms, for unit sources at the centre.
  struct Remainder {
    Complex charge;          ///< a net current of 1 A onto the conductors
    Complex current_dipole;  ///< 1 A m of conduction current
    Complex charge_dipole;   ///< a dipole moment that grows by 1 A m
  };
  Remainder remainder() const;

  /// The radiation resistance of the same sources, which a quasistatic model lacks.
  Remainder radiation() const;

 private:
  double inner_, thickness_, wavenumber_;
  Complex stretch_;  ///< the outer boundary moves by this many thicknesses
};

}  // namespace stray
