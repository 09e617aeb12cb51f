#pragma once

#include "peec/elements/sections/section.h"
#include "peec/operators/coupling_matrix.h"

namespace stray::peec {

/// The partial element equivalent circuit of a segment graph (Ruehli,
/// doi:10.1109/TMTT.1974.1128204).
///
/// Its unknowns x are the bars' basis functions, scaled to lose x², so that R + s L becomes 1 + s T
/// with
///
///     T = diag(time_constants) + μ₀/4π currentsᵀ couplings currents.
struct Peec {
  /// `graph` must outlive it.
  Peec(const SegmentGraph& graph, Sections sections, NearRule rule);

  const SegmentGraph& graph;
  Sections sections;
  std::vector<int> first_filament, first_function;  ///< by bar, with one more for the end
  Vector time_constants;
  Sparse currents, currents_transposed;  ///< filaments × basis functions
  Sparse bar_currents;                   ///< bars × basis functions
  CouplingMatrix couplings;

  Eigen::Index unknowns() const { return time_constants.size(); }

  /// T x.
  Block flux(const Block& x) const;
};

}  // namespace stray::peec
