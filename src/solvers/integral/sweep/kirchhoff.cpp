#include "solvers/integral/sweep/kirchhoff.h"

#include <Eigen/OrderingMethods>

#include "model/disjoint_sets.h"

namespace stray::integral {
namespace {

/// Nodes × bars: the current that must enter each node.
Sparse incidence(const Frame& frame) {
  std::vector<Eigen::Triplet<double>> entries;
  for (int k = 0; k < frame.bars.size(); ++k) {
    entries.emplace_back(frame.bars[k].from, k, 1);
    entries.emplace_back(frame.bars[k].to, k, -1);
  }
  Sparse matrix(frame.node_count, std::ssize(frame.bars));
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

Sparse laplacian_of(const Frame& frame, const Vector& conductances) {
  const Sparse a = incidence(frame), weighted = a * conductances.asDiagonal(),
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

Indices Kirchhoff::free_nodes(const Frame& frame) {
  DisjointSets conductors(frame.node_count);
  for (const Bar& bar : frame.bars) conductors.join(bar.from, bar.to);
  return free_nodes(incidence(frame), conductors.roots());
}

Indices Kirchhoff::free_nodes(const Sparse& divergence, const std::vector<int>& roots) {
  const Eigen::SparseMatrix<double> pattern = divergence * Sparse(divergence.transpose());
  Eigen::PermutationMatrix<Eigen::Dynamic> order;
  Eigen::AMDOrdering<int>()(pattern, order);
  Indices nodes(order.indices().begin(), order.indices().end());
  std::erase_if(nodes, [&](int node) { return roots[node] == node; });
  return nodes;
}

Kirchhoff::Kirchhoff(const Sparse& divergence, const Indices& free, const Vector& admittances)
    : divergence_(divergence),
      gradient_(divergence.transpose()),
      spread_(admittances.asDiagonal() * gradient_),
      gather_(spread_.transpose()),
      laplacian_(barely_grounded(divergence_ * spread_), free) {}

Kirchhoff::Kirchhoff(const Frame& frame, const Indices& free, const Sparse& bar_currents,
                     const Vector& shape)
    : divergence_(incidence(frame) * bar_currents),
      gradient_(divergence_.transpose()),
      spread_(shaped(bar_currents, shape).transpose() * Sparse(incidence(frame).transpose())),
      gather_(spread_.transpose()),
      laplacian_(laplacian_of(frame, bar_currents * shape), free) {}

Block Kirchhoff::currents(const Block& injected) const {
  return multiply(spread_, laplacian_.solve(injected));
}

Block Kirchhoff::potentials(const Block& voltages) const {
  return laplacian_.solve(multiply(gather_, voltages));
}

void Kirchhoff::close_loops(Block& x) const {
  x -= currents(multiply(divergence_, x));
}

void Kirchhoff::remove_potentials(Block& voltages) const {
  voltages -= multiply(gradient_, potentials(voltages));
}

}  // namespace stray::integral
