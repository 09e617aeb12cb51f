#pragma once

#include "linalg/direct/cholesky.h"
#include "peec/elements/segments/segment_graph.h"

namespace stray::peec {

/// The nodes of a segment graph whose bars are conductances. It keeps currents free of divergence
/// without a basis of loops, whose long members would spoil both sparsity and conditioning.
class DivergenceFreeProjector {
 public:
  /// The nodes in a good order of elimination, without one of each conductor.
  static Indices free_nodes(const SegmentGraph& graph);

  /// The same for any circuit. `divergence` is nodes × unknowns, and `roots` has one node of each
  /// conductor, for each node.
  static Indices free_nodes(const Sparse& divergence, const std::vector<int>& roots);

  /// For unknowns that are each an admittance alone.
  DivergenceFreeProjector(const Sparse& divergence, const Indices& free, const Vector& admittances);

  /// `bar_currents` is bars × unknowns, and `shape` holds the unknowns when each bar drops 1 V.
  DivergenceFreeProjector(const SegmentGraph& graph, const Indices& free,
                          const Sparse& bar_currents, const Vector& shape);

  /// The unknowns when `injected` (nodes × cases) enters the nodes.
  Block currents(const Block& injected) const;

  /// The potentials of the nodes that best explain the unknowns' voltages.
  Block potentials(const Block& voltages) const;

  /// Takes from currents what does not close, and from voltages what potentials explain. The two
  /// are each other's transposes.
  void close_loops(Block& currents) const;
  void remove_potentials(Block& voltages) const;

 private:
  Sparse divergence_, gradient_;  ///< nodes × unknowns, and its transpose
  Sparse spread_, gather_;        ///< the unknowns for given potentials, and its transpose
  Cholesky laplacian_;
};

}  // namespace stray::peec
