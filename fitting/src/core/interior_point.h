#pragma once

#include <optional>
#include <vector>

#include "core/expansion.h"

namespace stray::fitting {

/// Symmetric matrices that must be positive semidefinite. Each entry e has its own unknowns
/// y.col(e), and in matrix f it is starts(f, e) + gradients[e].row(f) × y.col(e).
struct MatrixInequalities {
  Entries entries;
  MatrixXd starts;                  ///< matrices × entries
  std::vector<MatrixXd> gradients;  ///< matrices × unknowns, as many for each entry
};

/// A y (unknowns × entries) that makes each matrix definite. |y|² exceeds its minimum by about
/// `allowance`² or a tenth, which keeps y away from the boundary. The work grows with the cube of
/// the size of y.
std::optional<MatrixXd> shortest_definite_change(const MatrixInequalities& problem,
                                                 double allowance);

}  // namespace stray::fitting
