#pragma once

#include "linalg/kernels/matrices.h"

// Products with a dense matrix V of very many rows, on all cores. With `rows`, V stands for those
// of its rows alone.
namespace stray {

/// V, as blocks side by side.
using Panels = std::vector<const Block*>;

/// x += V y.
void add_product(const Panels& v, const Matrix& y, Block& x, const Indices* rows = nullptr);

/// V y.
Block product(const Panels& v, const Matrix& y, const Indices* rows = nullptr);

/// Vᵀ x.
Matrix transposed_product(const Panels& v, const Block& x, const Indices* rows = nullptr);

}  // namespace stray
