#pragma once

#include "driver/variations.h"
#include "peec/kernels/partial_inductances.h"
#include "peec/sensitivity/bar_motion.h"

namespace stray::peec {

/// The bars of a solution, and the currents that move with them.
struct LoadedBars {
  const SegmentGraph& graph;
  const Sections& sections;
  NearRule rule;
  std::vector<ComplexMatrix> basis_functions;  ///< by bar: its unknowns × ports

  /// Equivalent filaments × ports, in amperes.
  ComplexMatrix currents(size_t bar) const {
    return multiply_complex(amperes_in_equivalents(graph.bars[bar], sections[bar]),
                            basis_functions[bar]);
  }
};

/// For each motion, the derivative of xᵀ Z x at fixed currents. Z is stationary in the currents, so
/// that is its own derivative.
Derivatives bar_derivatives(const LoadedBars& loaded, const std::vector<BarMotion>& motions,
                            Complex s, bool is_lossy);

}  // namespace stray::peec
