#pragma once

#include "fem/cores/closing_leads.h"
#include "fem/formulations/eddy_current.h"
#include "fem/spaces/assembly.h"

namespace stray {

/// A quadratic form of the discretisation error in a set of fields, and where it arises.
struct ErrorForm {
  Matrix total;      ///< cases × cases
  Block by_element;  ///< tetrahedra × cases: the diagonal of `total`, shared out
};

/// The error in ∫ coefficient |∇field|², from the jumps of the normal flux. Where the coefficient
/// is zero on one side, the face is insulated unless it is a terminal or `fixed_on_metal`.
ErrorForm potential_error(const MeshedProblem& d, const Coefficient& coefficient,
                          const Block& fields, bool fixed_on_metal);

struct MagneticError {
  ErrorForm inductance;  ///< in henries
  ErrorForm resistance;  ///< in ohms
};

/// A magnetic solution for some cases of current.
struct MagneticCases {
  double frequency;     ///< infinite for perfect conductors, with cores as at DC
  const Block& fields;  ///< the vector potentials [Re x, Im x]
  Block feed;
  Matrix lead_currents;  ///< terminals × cases
};

/// From the jumps of tangential H. `is_drawn` is by element.
MagneticError magnetic_error(const MeshedProblem& d, const SurfaceImpedance& surface,
                             const ClosingLeads& leads, const std::vector<char>& is_drawn,
                             const MagneticCases& cases);

}  // namespace stray
