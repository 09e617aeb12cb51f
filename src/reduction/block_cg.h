#pragma once

#include <functional>

#include "linalg/kernels/matrices.h"

namespace stray {

/// Errors are in energy, xᵀ A x, for the worst combination of the right-hand sides.
struct BlockCgResult {
  Block solution;
  Block early_iterates;   ///< those after 1, 2, 4, … iterations, side by side, if asked for
  double energy = 0;      ///< of the solution
  double error_left = 0;  ///< an estimate, if the iterations ran out; otherwise 0
};

/// Solves A X = B for a symmetric positive definite A by block conjugate gradients (O'Leary, 1980).
/// To solve on a subspace, `precondition` may project the
/// residual in place.
BlockCgResult block_conjugate_gradients(const std::function<Block(const Block&)>& apply,
                                        const std::function<Block(Block&)>& precondition, Block b,
                                        double tolerance, bool keeps_early_iterates);

}  // namespace stray
