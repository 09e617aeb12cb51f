#pragma once

#include "fem/domain/meshed_problem.h"
#include "linalg/reduced/affine_system.h"

namespace stray {

/// What a lossy core adds to the operator of one with the permeability of DC.
struct CoreTerm {
  enum class Kind {
    reluctivity,  ///< (ν(s) − ν(0)) ∫ curl v · curl x
    currents,     ///< sμ₀ (σ + sε) ∫ v · x
  };

  Material material;
  Kind kind;
  int number;  ///< among all terms

  Complex weight(Complex s) const;
};

/// Appends their matrices to `terms`.
std::vector<CoreTerm> add_core_terms(const MeshedProblem& d, std::vector<Term>& terms);

}  // namespace stray
