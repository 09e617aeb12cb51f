#pragma once

#include <map>

#include "linalg/kernels/triplets.h"
#include "reduction/skin_law.h"

namespace stray::surface {

/// Skin laws of any order and time constant, as sums of a plate's law on one ladder of time
/// constants. A few terms then serve all the triangles of a model.
class SkinLadder {
 public:
  static constexpr int rungs_in_law = 5;

  /// The numbers of the rungs for this law, and their weights. Its order need not be whole.
  std::array<std::pair<int, double>, rungs_in_law> rungs_for(double order, double time_constant);

  /// The entries of a rung's matrix, and of the one that does not depend on frequency.
  Triplets& rung(int number) { return rungs_[number]; }
  Triplets constant;

  std::vector<SkinTerm> terms(Eigen::Index unknowns) const;

 private:
  using Weights = Eigen::Vector<double, rungs_in_law>;

  std::map<int, Triplets> rungs_;
  std::map<std::pair<long, long>, Weights> fits_;  ///< by the order and the place between rungs
};

}  // namespace stray::surface
