#pragma once

#include <optional>

#include "fem/domain/meshed_problem.h"
#include "geometry/mesh/triangle.h"

namespace stray {

/// Pieces of core that touch, or lie so close that one flux passes through them. Metal that
/// `takes_leads` counts as core.
struct CoreGroups {
  explicit CoreGroups(const MeshedProblem& d);

  Indices tets;
  std::vector<int> of_tet;  ///< −1 outside the cores
  std::vector<std::vector<Corners>> surfaces;
};

struct LeadStart {
  Vector3 place;
  double conductor_size;  ///< the diagonal of the conductor that the terminal is on
};

struct LeadDirection {
  std::optional<Vector3> along;  ///< none for a terminal that the core encloses

  /// Whether the path of its wire is certain or does not matter: the core lies on one side of the
  /// terminal, or the wire leaves together with its return.
  bool is_unambiguous;
};

/// For each terminal, the axis of the widest cone from it that contains none of `core`. Close
/// terminals share one axis, so that their leads cancel.
std::vector<LeadDirection> lead_directions(const std::vector<LeadStart>& terminals,
                                           const std::vector<Corners>& core);

}  // namespace stray
