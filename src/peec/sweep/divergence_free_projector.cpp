#include "peec/sweep/divergence_free_projector.h"

#include <Eigen/OrderingMethods>

#include "problem/disjoint_sets.h"

namespace stray::peec {
namespace {

/// Nodes × bars: the current that must enter each node.
Sparse incidence(const SegmentGraph& graph) {
  std::vector<Eigen::Triplet<double>> entries;
  for (int k = 0; k < graph.bars.size(); ++k) {
    entries.emplace_back(graph.bars[k].from, k, 1);
    entries.emplace_back(graph.bars[k].to, k, -1);
  }
  Sparse matrix(graph.node_count, std::ssize(graph.bars));
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

Sparse laplacian_of(const SegmentGraph& graph, const Vector& conductances) {
  const Sparse a = incidence(graph), weighted = a * conductances.asDiagonal(),
               transposed = a.transpose();
  return weighted * transposed;
}

/// A current that is shared among nodes need not join them all firmly.
Sparse barely_grounded(Sparse laplacian) {
  laplacian.diagonal() *= 1 + 1e-14;
  return laplacian;
}

/// With each unknown's shape in place of its current.
Sparse shaped(Sparse bar_currents, const Vector& shape) {
  bar_currents.coeffs() = shape;
  return bar_currents;
}

}  // namespace

Indices DivergenceFreeProjector::free_nodes(const SegmentGraph& graph) {
  DisjointSets conductors(graph.node_count);
  for (const Bar& bar : graph.bars) conductors.join(bar.from, bar.to);
  return free_nodes(incidence(graph), conductors.roots());
}

Indices DivergenceFreeProjector::free_nodes(const Sparse& divergence,
                                            const std::vector<int>& roots) {
  const Eigen::SparseMatrix<double> basis_function = divergence * Sparse(divergence.transpose());
  Eigen::PermutationMatrix<Eigen::Dynamic> order;
  Eigen::AMDOrdering<int>()(basis_function, order);
  Indices nodes(order.indices().begin(), order.indices().end());
  std::erase_if(nodes, [&](int node) { return roots[node] == node; });
  return nodes;
}

DivergenceFreeProjector::DivergenceFreeProjector(const Sparse& divergence, const Indices& free,
                                                 const Vector& admittances)
    : divergence_(divergence),
      gradient_(divergence.transpose()),
      spread_(admittances.asDiagonal() * gradient_),
      gather_(spread_.transpose()),
      laplacian_(barely_grounded(divergence_ * spread_), free) {}

DivergenceFreeProjector::DivergenceFreeProjector(const SegmentGraph& graph, const Indices& free,
                                                 const Sparse& bar_currents, const Vector& shape)
    : divergence_(incidence(graph) * bar_currents),
      gradient_(divergence_.transpose()),
      spread_(shaped(bar_currents, shape).transpose() * Sparse(incidence(graph).transpose())),
      gather_(spread_.transpose()),
      laplacian_(laplacian_of(graph, bar_currents * shape), free) {}

Block DivergenceFreeProjector::currents(const Block& injected) const {
  return multiply(spread_, laplacian_.solve(injected));
}

Block DivergenceFreeProjector::potentials(const Block& voltages) const {
  return laplacian_.solve(multiply(gather_, voltages));
}

void DivergenceFreeProjector::close_loops(Block& x) const {
  x -= currents(multiply(divergence_, x));
}

void DivergenceFreeProjector::remove_potentials(Block& voltages) const {
  voltages -= multiply(gradient_, potentials(voltages));
}

}  // namespace stray::peec
