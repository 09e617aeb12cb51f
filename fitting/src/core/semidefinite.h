#pragma once

#include <functional>

#include "core/algebra.h"

namespace stray::fitting {

struct Schedule {
  int most_steps;
  double over_relaxation;
  bool has_momentum;  ///< Nesterov's, restarted whenever the steps grow
};

/// Least squares over positive semidefinite matrices, by the alternating direction method of
/// multipliers (ADMM). Each column of an iterate holds one matrix, ports² × functions in all. They
/// are scaled so that the projection only has to clip eigenvalues. `fit_near(v)` minimises the
/// error plus |x − v|².
MatrixXd admm(MatrixXd state, const std::function<MatrixXd(const MatrixXd&)>& fit_near,
              Schedule schedule);

}  // namespace stray::fitting
