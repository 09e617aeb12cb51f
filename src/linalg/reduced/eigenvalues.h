#pragma once

#include <functional>
#include <optional>

#include "linalg/kernels/dense.h"

namespace stray {

/// The `count` largest eigenvalues, ascending, of an operator that is self-adjoint in the product
/// xᵀ metric y on the range that holds `start`. The vectors are orthonormal in that product.
/// Gives nothing unless all have converged, since those that have need not be the largest.
std::optional<Eigenpairs> largest_eigenpairs(const std::function<Block(const Block&)>& apply,
                                             const Sparse& metric, const Vector& start, int count);

}  // namespace stray
