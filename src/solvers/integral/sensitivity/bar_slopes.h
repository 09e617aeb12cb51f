#pragma once

#include "solution/variations.h"
#include "solvers/integral/kernels/couplings.h"
#include "solvers/integral/sensitivity/bar_motion.h"

namespace stray::integral {

/// The bars of a solution, and the currents that move with them.
struct LoadedBars {
  const Frame& frame;
  const Sections& sections;
  NearRule rule;
  std::vector<ComplexMatrix> patterns;  ///< by bar: patterns × ports, scaled to lose their square

  /// Carriers × ports, in amperes.
  ComplexMatrix currents(size_t bar) const {
    return multiply_complex(amperes_in_carriers(frame.bars[bar], sections[bar]), patterns[bar]);
  }
};

/// For each motion, the derivative of xᵀ Z x at fixed currents. Z is stationary in the currents, so
/// that is its own derivative.
Slopes bar_slopes(const LoadedBars& loaded, const std::vector<BarMotion>& motions, Complex s,
                  bool is_lossy);

}  // namespace stray::integral
