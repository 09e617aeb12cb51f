#pragma once

#include <functional>
#include <optional>

#include "linalg/kernels/matrices.h"

namespace stray::peec {

/// left × rightᵀ.
struct LowRank {
  Matrix left, right;
};

/// A block of a matrix that is given line by line.
struct BlockLines {
  int rows, columns;
  std::function<void(int number, double*out)> row, column;
};

/// Adaptive cross approximation with partial pivoting (Bebendorf, doi:10.1007/PL00005410). It gives
/// nothing where the block itself would take less memory.
std::optional<LowRank> cross_approximation(const BlockLines& block, double tolerance);

}  // namespace stray::peec
