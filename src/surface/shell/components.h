#pragma once

#include "linalg/kernels/matrices.h"

// Vector fields for several cases. They have either a row for each of x, y and z, or one row with
// all x components first. The numbers are in the same order in both.
namespace stray::surface {

Block with_rows_split(Block side_by_side);
Block with_rows_joined(Block in_three_rows);

/// The symmetric part of Σ aᵀ b over the components, which stand side by side.
Matrix sum_of_components(const Block& a, const Block& b);

/// The same fields for other combinations of their cases.
Block mixed_components(const Block& side_by_side, const Matrix& mix);

}  // namespace stray::surface
