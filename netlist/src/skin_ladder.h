#pragma once

#include "stray/detail/lumped_model.h"
#include "stray/detail/two_point_model.h"

namespace stray::netlist {

/// What lies in series with the resistance at DC.
struct SkinLadder {
  Eigen::MatrixXd inductance;
  std::vector<LadderSection> sections;  ///< the slowest first
};

/// The ladder with both sets of values, if there is one. With `is_pruned`, it lacks the sections
/// and couplings that hardly matter to any wiring, and even less to the currents in `loops`.
std::optional<SkinLadder> skin_ladder(const fitting::SeriesValues& at_dc,
                                      const fitting::SeriesValues& at_frequency, double omega,
                                      const Eigen::MatrixXcd& loops, bool is_pruned);

}  // namespace stray::netlist
