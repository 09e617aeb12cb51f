#pragma once

#include <optional>

#include "linalg/kernels/matrices.h"
#include "peec/kernels/couplings.h"

namespace stray::peec {

/// left × rightᵀ.
struct LowRank {
  Matrix left, right;
};

/// Adaptive cross approximation with partial pivoting (Bebendorf, doi:10.1007/PL00005410) of a
/// block of couplings without their cosines. None, where the block itself would be smaller.
std::optional<LowRank> cross_approximation(const Couplings& couplings, Couplings::Range rows,
                                           Couplings::Range columns, double tolerance);

}  // namespace stray::peec
