#pragma once

#include "fem/reduction/quasistatic.h"

namespace stray {

/// By each of the model's parameters, for these currents in the conducting branches.
std::vector<Sensitivity> sensitivities_of(const Quasistatic& q, double frequency,
                                          const ComplexMatrix& branch_currents,
                                          std::vector<std::string>& warnings);

}  // namespace stray
