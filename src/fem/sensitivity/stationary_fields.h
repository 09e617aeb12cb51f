#pragma once

#include "fem/reduction/quasistatic.h"

namespace stray {

/// The fields at which this functional is stationary, with the value Z / sμ₀:
///
///     2 xᵀ(M_w G g + M_s η) − xᵀA x + gᵀM₀ g − 2 ψᵀ(S_w g − b) − 2 χᵀ(M_s η − M_w G g)
///
/// So its derivative needs only the matrices' derivatives. Each field is [Re, Im], by port.
struct StationaryFields {
  /// `branch_currents` is conducting branches × ports.
  StationaryFields(const Quasistatic& q, double frequency, const ComplexMatrix& branch_currents);

  Eigen::Index ports() const { return currents.cols(); }

  /// 1 outside the metal.
  double volume_share(int region) const { return share_of(q.d.skin.group_of(region), shares); }

  const Quasistatic& q;
  double frequency;
  Complex s;
  std::vector<double> shares;  ///< of each skin group's volume
  ComplexMatrix currents;      ///< in all branches
  Block x, g;
  Block feed;             ///< η
  Block feed_multiplier;  ///< χ
  Block potential;        ///< ψ
};

}  // namespace stray
