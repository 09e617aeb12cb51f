#pragma once

#include <span>

#include "linalg/kernels/matrices.h"

// Products with a tall dense matrix V, on all cores. Where `rows` is given, V stands for those rows
// only.
namespace stray {

/// V, as blocks side by side.
using ColumnBlocks = std::vector<const Block*>;

ColumnBlocks blocks_of(std::span<const Block> blocks);

/// x += V y.
void add_product(const ColumnBlocks& v, const Matrix& y, Block& x, const Indices* rows = nullptr);

/// V y.
Block product(const ColumnBlocks& v, const Matrix& y, const Indices* rows = nullptr);

/// Vᵀ x.
Matrix transposed_product(const ColumnBlocks& v, const Block& x, const Indices* rows = nullptr);

/// The diagonal of aᵀ b.
Eigen::Array<double, 1, Eigen::Dynamic> column_dots(const Block& a, const Block& b);

}  // namespace stray
