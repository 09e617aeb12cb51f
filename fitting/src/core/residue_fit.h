#pragma once

#include <Eigen/Core>
#include <vector>

#include "core/expansion.h"

namespace stray::fitting {

/// The best coefficients for given poles, and what it costs to leave them.
struct ResidueFit {
  Expansion best;
  /// Adding freedom × y to an entry's coefficients adds |y|² to its squared error, and keeps what
  /// is pinned. One for each entry, or one for all.
  std::vector<Eigen::MatrixXd> freedom;
  /// The error that a unit change of one coefficient causes: (order + terms) × diagonal entries.
  Eigen::MatrixXd stiffness;
};

/// The coefficients that an entry may take are `directions` × anything, plus its pinned value as
/// the constant term.
Eigen::MatrixXd any_directions(const Poles& poles, Terms terms);

/// Those that leave the value at DC alone.
Eigen::MatrixXd directions_keeping_dc(const Poles& poles, Terms terms);

struct LinearSolution {
  Eigen::MatrixXd coefficients, freedom;
};

/// Minimises |weights (functions x − values)| over x = `directions` × anything, for each column of
/// `values`. Terms that cancel each other by more than 1 / `ridge` are held back.
LinearSolution solve_weighted(const Eigen::MatrixXd& functions, const Eigen::MatrixXd& directions,
                              const Eigen::VectorXd& weights, const Eigen::MatrixXd& values,
                              double ridge);

}  // namespace stray::fitting
