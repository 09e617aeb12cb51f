#pragma once

#include <functional>
#include <optional>
#include <string>

#include "solution/solution.h"

namespace stray {

struct SolveOptions {
  /// Told of each stage as it starts.
  std::function<void(const std::string& stage)> progress;

  /// Asked only while an engine has a finished pass. Where refinement is to end with that, it gives
  /// the rest of the sentence "Refinement stopped …".
  std::function<std::optional<std::string>()> reason_to_stop = [] { return std::nullopt; };

  /// Told when an engine gives its passes up, and another starts.
  std::function<void()> starting_over = [] {};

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

  /// Where set, the solution has its sensitivities, and its fields show where metal lowers L. It
  /// gives the conducting branches' currents for 1 A in each port, from their lumped impedance.
  std::function<Eigen::MatrixXcd(const Eigen::MatrixXcd& impedance)> lumped_currents;
};

}  // namespace stray
