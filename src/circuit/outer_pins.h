#pragma once

#include <Eigen/Core>

#include "driver/pins.h"

namespace stray {

/// A solution as its netlists' pins have it: with the leads open, and the inner shorts closed.
class OuterPins {
 public:
  OuterPins(const Problem& problem, const TerminalTopology& solved);

  /// The impedance of its own branches, from that of all solved branches or of the conducting ones.
  Eigen::MatrixXcd closed(const Eigen::MatrixXcd& z) const;

  /// Maxwell's matrix, in which the conductors that a short joins to another are empty.
  Eigen::MatrixXd joined(const Eigen::MatrixXd& maxwell) const;

  /// Its own branches' currents for 1 A in each of the first `count` solved ones.
  Eigen::MatrixXd currents_for(Eigen::Index count) const;

  /// `z` of the solved branches, changed so that its own branches have `wanted`.
  Eigen::MatrixXcd replaced(const Eigen::MatrixXcd& z, const Eigen::MatrixXcd& wanted) const;

  TerminalTopology topology;

 private:
  Eigen::Index own_count(Eigen::Index solved) const;

  std::vector<int> conductors_;
  Eigen::MatrixXd routes_, loops_;  ///< solved branches × its own, and × those that shorts close
  Eigen::MatrixXd currents_;
  Eigen::Index conducting_loops_ = 0;
};

}  // namespace stray
