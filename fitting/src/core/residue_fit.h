#pragma once

#include <vector>

#include "core/expansion.h"

namespace stray::fitting {

/// The best coefficients for given poles, and the cost of moving away from them.
struct ResidueFit {
  Expansion best;
  /// Adding freedom × y to an entry's coefficients adds |y|² to its squared error, and keeps what
  /// is pinned. One for each entry, or one for all.
  std::vector<MatrixXd> freedom;
};

/// The coefficients of least error for which each function's matrix is positive semidefinite. The
/// fit must be symmetric, with a freedom for each entry. `stiffness`, functions × ports, is the
/// error that a unit change of one coefficient causes in a diagonal entry. `most_help` limits how
/// far the iteration relies on one function replacing another: a redundant set needs a low limit.
MatrixXd semidefinite_coefficients(const ResidueFit& fit, const MatrixXd& stiffness,
                                   double most_help);

/// A basis of the changes in the coefficients that keep the value at DC.
MatrixXd directions_keeping_dc(const Poles& poles, Terms terms);

struct LinearSolution {
  MatrixXd coefficients, freedom;
};

/// Ridge regression by QR. It minimises |weights (functions x − values)| over x in the span of
/// `directions`, for each column of `values`. Terms that cancel each other by more than 1 / `ridge`
/// are suppressed.
LinearSolution solve_weighted(const MatrixXd& functions, const MatrixXd& directions,
                              const VectorXd& weights, const MatrixXd& values, double ridge);

}  // namespace stray::fitting
