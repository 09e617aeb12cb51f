#include "reduction/divergence_free_projector.h"

namespace stray {
namespace {

Sparse with_leakage(Sparse laplacian, double leakage) {
  if (leakage > 0) laplacian.diagonal() *= 1 + leakage;
  return laplacian;
}

}  // namespace

Indices DivergenceFreeProjector::free_nodes(const Sparse& divergence,
                                            const std::vector<int>& roots) {
  Indices nodes = minimum_degree_order(divergence * Sparse(divergence.transpose()));
  std::erase_if(nodes, [&](int node) { return roots[node] == node; });
  return nodes;
}

DivergenceFreeProjector::DivergenceFreeProjector(const Sparse& divergence, const Indices& free,
                                                 Sparse g, double leakage)
    : divergence_(divergence),
      gradient_(divergence.transpose()),
      g_(std::move(g)),
      g_transposed_(g_.transpose()),
      laplacian_(with_leakage(divergence_ * g_, leakage), free) {}

DivergenceFreeProjector DivergenceFreeProjector::of_admittances(const Sparse& divergence,
                                                                const Indices& free,
                                                                const Vector& admittances) {
  // A current that is shared among nodes need not fix all their potentials. Chosen, a little above
  // the rounding error.
  constexpr double leakage = 1e-14;
  return {divergence, free, admittances.asDiagonal() * Sparse(divergence.transpose()), leakage};
}

}  // namespace stray
