#pragma once

#include <optional>

#include "geometry/mesh/triangle.h"
#include "solvers/fem/domain/discretisation.h"

namespace stray {

/// Pieces of core that touch, or lie so near that one flux passes through them.
struct CoreGroups {
  explicit CoreGroups(const Discretisation& d);

  std::vector<int> of_tet;  ///< −1 outside the cores
  std::vector<std::vector<Corners>> surfaces;
};

struct LeadDirection {
  Vector3 along;

  /// Whether it is plain which way a wire would leave: the core lies on one side of the terminal.
  bool is_plain;
};

/// The axis of the widest cone about `terminal` that holds none of `core`. There is none for a
/// terminal that the core encloses.
std::optional<LeadDirection> lead_direction(const Vector3& terminal,
                                            const std::vector<Corners>& core);

}  // namespace stray
