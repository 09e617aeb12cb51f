#include "reduction/block_cg.h"

#include <numeric>

#include "linalg/kernels/dense.h"
#include "linalg/kernels/symmetric.h"
#include "linalg/kernels/tall.h"

namespace stray {
namespace {

/// The sum of all later gains, if the last three fall quickly enough to predict it.
double geometric_tail(const std::vector<double>& gains) {
  // Chosen: a slower iteration may only be passing a plateau.
  constexpr double slowest_ratio = 0.6;
  if (gains.size() < 3) return HUGE_VAL;
  const auto last = gains.rbegin();
  const double ratio = std::max(last[0] / last[1], last[1] / last[2]);
  return ratio < slowest_ratio ? last[0] * ratio / (1 - ratio) : HUGE_VAL;
}

}  // namespace

BlockCgResult block_conjugate_gradients(const std::function<Block(const Block&)>& apply,
                                        const std::function<Block(Block&)>& precondition, Block b,
                                        double tolerance, bool keeps_early_iterates) {
  // Chosen. The energy that the last `delay` iterations gained estimates the error (Hestenes and
  // Stiefel). Nearly dependent directions are dropped, so the iteration cannot break down.
  constexpr int most_iterations = 400, delay = 4;
  constexpr double least_independence = 1e-6;
  BlockCgResult result{zeros(b.rows(), b.cols()), Block(b.rows(), 0)};
  Block r = std::move(b), p, ap;
  std::vector<double> gains;
  for (int iteration = 1; iteration <= most_iterations; ++iteration) {
    // P = (Z − P (AP)ᵀ Z) T, where Z is the preconditioned residual and T makes Pᵀ A P = 1.
    Block z = precondition(r);
    if (iteration > 1) add_product({&p}, -transposed_product({&ap}, z), z);
    const Block az = apply(z);
    const Matrix t =
        gram_orthonormalisation(symmetric_part(transposed_product({&z}, az)), least_independence);
    if (t.cols() == 0) break;
    p = product({&z}, t), ap = product({&az}, t);
    // X += P α and R −= A P α, where α = Pᵀ R is directions × right-hand sides.
    const Matrix alpha = transposed_product({&p}, r);
    add_product({&p}, alpha, result.solution);
    add_product({&ap}, -alpha, r);
    gains.push_back(symmetric_eigenpairs(alpha.transpose() * alpha).values.maxCoeff());
    result.energy += gains.back();
    const int counted = std::min(iteration, delay);
    const double recent = std::accumulate(gains.end() - counted, gains.end(), 0.0);
    if (recent < tolerance * counted / delay || geometric_tail(gains) < tolerance / 2) break;
    if (iteration == most_iterations) result.error_left = 10 * recent;
    if (keeps_early_iterates && (iteration & (iteration - 1)) == 0)
      result.early_iterates = side_by_side(result.early_iterates, result.solution);
  }
  return result;
}

}  // namespace stray
