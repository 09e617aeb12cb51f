#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "core/expansion.h"

namespace stray::fitting {

/// Symmetric matrices that must be positive semidefinite. Each entry e has its own unknowns
/// y.col(e), and in matrix f it is starts(f, e) + slopes[e].row(f) × y.col(e).
struct MatrixInequalities {
  Entries entries;
  Eigen::MatrixXd starts;               ///< matrices × entries
  std::vector<Eigen::MatrixXd> slopes;  ///< matrices × unknowns, as many for each entry
};

/// A y (unknowns × entries) that makes each matrix definite, and whose square exceeds the least
/// possible by about `allowance`² or a tenth. That excess buys distance from the boundary. The work
/// grows with the cube of the size of y.
std::optional<Eigen::MatrixXd> shortest_definite_change(const MatrixInequalities& problem,
                                                        double allowance);

}  // namespace stray::fitting
