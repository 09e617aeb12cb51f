#pragma once

#include <functional>
#include <string>

#include "solution/solution.h"

namespace stray {

struct SolveOptions {
  /// Told of each stage as it starts.
  std::function<void(const std::string& stage)> progress;

  /// Called once the conductors are known, and before any solve. It may throw, to refuse ports that
  /// cannot work.
  std::function<void(const TerminalTopology& topology)> check_topology;

  /// The branch currents (branches × ports) for 1 A in each port, for a branch impedance.
  /// Refinement may heed these beside the branches' own.
  std::function<Eigen::MatrixXcd(const Eigen::MatrixXcd& impedance)> port_currents;

  /// Where set, `Solution::fields` holds the fields at `lumped_at` for the branch currents
  /// (branches × excitations, in amperes) that this returns for the branch impedance there.
  std::function<Eigen::MatrixXcd(const Eigen::MatrixXcd& impedance)> field_currents;

  /// Without this, the fields are only those on the metal's surface.
  bool volume_fields = false;
};

}  // namespace stray
