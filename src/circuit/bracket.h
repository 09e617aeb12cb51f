#pragma once

#include "circuit/port_view.h"

namespace stray {

/// The integral engine's L beside that of the finite elements. The first restricts the current and
/// the second the field, so the truth tends to lie between them.
struct Bracket {
  Eigen::MatrixXd l_lumped;  ///< ports × ports, as in `PortView`
  double error;              ///< its own estimate, relative
  bool is_bound;             ///< whether the truth must lie between the two
};

Bracket bracket_of(const Problem& problem, const Solution& by_integral);

/// Of the port on which the two differ most, if that is more than their estimates allow.
std::optional<std::string> bracket_warning(const Bracket& bracket, const PortView& view,
                                           double error, const Wiring& wiring);

}  // namespace stray
