#pragma once

#include "fem/reduction/quasistatic.h"

namespace stray {

/// The derivatives of the lumped R and L by each parameter, for these currents in the conducting
/// branches. The problem is self-adjoint, so no adjoint field is needed.
std::vector<Sensitivity> sensitivities_of(const Quasistatic& q, double frequency,
                                          const ComplexMatrix& branch_currents,
                                          std::vector<std::string>& warnings);

}  // namespace stray
