#pragma once

#include "peec/elements/sections/section.h"
#include "peec/kernels/filament_kernel.h"
#include "peec/operators/kernel_matrix.h"

namespace stray::peec {

/// The partial element equivalent circuit of a segment graph (Ruehli,
/// doi:10.1109/TMTT.1974.1128204).
///
/// Its unknowns x are the bars' basis functions, scaled to dissipate x². Then Z(s) = 1 + s L, with
///
///     L = diag(time_constants) + μ₀/4π currentsᵀ inductances currents.
struct Peec {
  /// `graph` must outlive it.
  Peec(const SegmentGraph& graph, Sections sections, NearRule rule);

  const SegmentGraph& graph;
  Sections sections;
  std::vector<int> first_filament, first_function;  ///< by bar, with one more for the end
  Vector time_constants;
  Sparse currents, currents_transposed;  ///< filaments × basis functions
  Sparse bar_currents;                   ///< bars × basis functions
  Sparse divergence;                     ///< nodes × basis functions
  Sparse gradient;                       ///< bars × nodes: the voltage across each bar
  Indices free_nodes;                    ///< see `DivergenceFreeProjector`
  KernelMatrix inductances;              ///< between the filaments, divided by μ₀/4π

  Eigen::Index unknowns() const { return time_constants.size(); }

  /// L x.
  Block flux(const Block& x) const;
};

}  // namespace stray::peec
