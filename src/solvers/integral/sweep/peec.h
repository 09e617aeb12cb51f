#pragma once

#include "solvers/integral/matrix/coupling_matrix.h"
#include "solvers/integral/sections/section.h"

namespace stray::integral {

/// The partial element equivalent circuit of a frame (Ruehli, doi:10.1109/TMTT.1974.1128204).
///
/// Its unknowns x are the bars' patterns, scaled to lose x², so that R + s L becomes 1 + s T with
///
///     T = diag(time_constants) + μ₀/4π currentsᵀ couplings currents.
struct Peec {
  /// `frame` must outlive it.
  Peec(const Frame& frame, Sections sections, NearRule rule);

  const Frame& frame;
  Sections sections;
  std::vector<int> first_filament, first_pattern;  ///< by bar, with one more for the end
  Vector time_constants;
  Sparse currents, currents_transposed;  ///< filaments × patterns
  Sparse bar_currents;                   ///< bars × patterns
  CouplingMatrix couplings;

  Eigen::Index unknowns() const { return time_constants.size(); }

  /// T x.
  Block flux(const Block& x) const;
};

}  // namespace stray::integral
