#pragma once

#include "reduction/relaxations.h"

namespace stray::fitting {

/// How closely a reduced circuit must follow K = magnetic + elastance / s.
struct Tolerances {
  MatrixXd mix;  ///< ports × kept ports: the branches, and the combinations of modes that matter
  std::vector<Tolerance> magnetic, elastance;  ///< for the kept ports
};

/// With any passive termination, the ports carry currents x that the branches drive. Then δZ is
/// xᵀ δK x, and Re Z is at least xᴴ Re K x. So an error that is small against the loss in K is
/// small against Z too, both on a resonance and beside it.
class ErrorBudget {
 public:
  ErrorBudget(const PoleGrid& magnetic, const PoleGrid& elastance, Index conducting, Index branches,
              const std::vector<double>& omegas);

  /// For an error of `share` times that loss.
  Tolerances at(double share) const;

  std::vector<MatrixXcd> impedances;  ///< of the branches at `omegas`, with the modes shorted

 private:
  // All are for a share of 1.
  std::vector<Tolerance> tolerances_;
  VectorXd mode_errors_;           ///< ascending: the error if a combination of modes is left out
  MatrixXd combinations_, duals_;  ///< modes × combinations, with combinations_ᵀ duals_ = I
};

}  // namespace stray::fitting
