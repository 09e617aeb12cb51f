#pragma once

#include "linalg/direct/cholesky.h"

namespace stray {

/// Keeps currents free of divergence by nodal analysis. That needs no basis of loops, whose long
/// members would spoil both sparsity and conditioning.
///
/// D is the divergence, nodes × unknowns. G is unknowns × nodes, and gives the currents that the
/// nodes' potentials drive. The projector is 1 − G (D G)⁻¹ D.
class DivergenceFreeProjector {
 public:
  /// All nodes but the root of each conductor, in a good order of elimination. `roots` is by node.
  static Indices free_nodes(const Sparse& divergence, const std::vector<int>& roots);

  /// `leakage` ties each node to ground by that share of its own conductance.
  DivergenceFreeProjector(const Sparse& divergence, const Indices& free, Sparse g,
                          double leakage = 0);

  /// G = diag(admittances) Dᵀ.
  static DivergenceFreeProjector of_admittances(const Sparse& divergence, const Indices& free,
                                                const Vector& admittances);

  Eigen::Index unknowns() const { return divergence_.cols(); }

  /// The voltages and the currents when the columns of `injected` enter the nodes.
  Block node_voltages(const Block& injected) const { return laplacian_.solve(injected); }
  Block currents(const Block& injected) const { return multiply(g_, node_voltages(injected)); }

  /// The potentials of the nodes that best explain the unknowns' voltages.
  Block potentials(const Block& voltages) const {
    return laplacian_.solve(multiply(g_transposed_, voltages));
  }

  /// Applies the projector to currents.
  void close_loops(Block& x) const { x -= currents(multiply(divergence_, x)); }

  /// Applies its transpose to voltages, which removes what the nodes' potentials explain.
  void remove_potentials(Block& voltages) const {
    voltages -= multiply(gradient_, potentials(voltages));
  }

 private:
  Sparse divergence_, gradient_;  ///< D and Dᵀ
  Sparse g_, g_transposed_;
  Cholesky laplacian_;  ///< of D G
};

}  // namespace stray
