#pragma once

#include <optional>

#include "peec/operators/kernel.h"

namespace stray::peec {

/// left × rightᵀ.
struct LowRank {
  Matrix left, right;
};

/// Adaptive cross approximation with partial pivoting (Bebendorf, doi:10.1007/PL00005410) of a
/// block of the kernel's S. It gives nothing where the block itself would take less memory.
std::optional<LowRank> cross_approximation(const Kernel& kernel, Range rows, Range columns,
                                           double tolerance);

}  // namespace stray::peec
