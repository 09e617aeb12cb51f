#pragma once

#include "fem/reduction/quasistatic.h"
#include "fem/spaces/assembly.h"
#include "fem/spaces/face_jumps.h"

// Explicit residual error estimators, from the jumps of a field across the faces.
namespace stray {

/// The estimators' constants. All are fitted, as a true error over its estimate. That ratio varies
/// with the model by a factor of about two; tests/validation/fem_constants.cpp measures it again.
namespace indicator {

/// The energy of an error over that of its jumps, for elements of order 1 to 3.
inline constexpr std::array<double, 3> magnetic{0.16, 0.08, 0.08};

/// The error in R over the loss of the residual current on a surface impedance.
inline constexpr double surface_loss = 0.5;

/// The share of an error's energy that appears in R, at a face in the metal.
inline constexpr double lossy_share_in_metal = 0.6;

/// A further factor on that share at quarter-point elements, whose errors in the metal and beside
/// it partly cancel.
inline constexpr double lossy_share_at_edges = 0.45;

}  // namespace indicator

/// The error in ∫ coefficient |∇field|², from the jumps of the normal flux. Where the coefficient
/// is zero on one side, the face is insulated unless it is a terminal or `fixed_on_metal`.
ErrorForm potential_error(const MeshedProblem& d, const Coefficient& coefficient,
                          const Block& fields, bool fixed_on_metal);

struct MagneticError {
  ErrorForm inductance;  ///< in henries
  ErrorForm resistance;  ///< in ohms
};

/// The errors from the jumps of tangential H, for `currents` (ports × cases) and their vector
/// potentials `fields`, [Re x, Im x]. An infinite frequency means perfect conductors, with cores as
/// at DC.
MagneticError magnetic_error(const Quasistatic& q, double frequency, const Matrix& currents,
                             const Block& fields);

}  // namespace stray
