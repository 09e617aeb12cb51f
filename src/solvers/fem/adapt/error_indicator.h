#pragma once

#include "solvers/fem/formulations/eddy_current.h"
#include "solvers/fem/spaces/assembly.h"

namespace stray {

/// A quadratic form of the discretisation error in a set of fields, and where it arises.
struct ErrorForm {
  Matrix total;      ///< cases × cases
  Block by_element;  ///< tetrahedra × cases: the diagonal of `total`, shared out
};

/// The error in ∫ coefficient |∇field|², from the jumps of the normal flux. Where the coefficient
/// is zero on one side, the face is insulated unless it is a terminal or `fixed_on_metal`.
ErrorForm potential_error(const Discretisation& d, const Coefficient& coefficient,
                          const Block& fields, bool fixed_on_metal);

struct MagneticError {
  ErrorForm inductance;  ///< in henries
  ErrorForm resistance;  ///< in ohms
};

/// The error of the vector potentials [Re x, Im x] with the terminal feed `feed`, from the jumps of
/// tangential H. An infinite frequency stands for perfect conductors. `is_drawn` is by element.
MagneticError magnetic_error(const Discretisation& d, const SurfaceImpedance& surface,
                             const std::vector<char>& is_drawn, double frequency,
                             const Block& fields, const Block& feed);

}  // namespace stray
