#pragma once

#include "peec/bars/point_currents.h"
#include "peec/elements/segments/segment_graph.h"

namespace stray::peec {

/// The eddy currents that solid metal has and bars lack. Each matrix is cases × cases, and
/// need not be definite.
struct MissedEddyCurrents {
  Matrix inductance;               ///< that they would take away in perfect metal
  std::vector<Matrix> resistance;  ///< that they would add, at each frequency
};

/// A bar's eddy currents run only along it, and have one basis function over its length. So they
/// respond to no field along the bar, and only to the mean of the field across it; and no flux
/// links the ends at which they close. This samples the field H of `currents` (bars × cases) and of
/// `others` in each bar, and weights the rest with the section's magnetic polarisability α:
///
///     ΔL = μ₀ ∫ α (H² − H_seen²) dl.
MissedEddyCurrents missed_eddy_currents(const SegmentGraph& graph, const Matrix& currents,
                                        const std::vector<double>& frequencies,
                                        const PointCurrents& others = {});

}  // namespace stray::peec
