#pragma once

#include "impedance/impedance_problem.h"

namespace stray::fitting {

inline constexpr Terms impedance_terms{.constant = true, .proportional = true};

/// The largest relative errors that a fit aims for.
inline constexpr double resistance_aim = 1e-3, reactance_aim = 2e-4;

/// The weights of an entry's real parts above those of its imaginary parts.
VectorXd error_weights(const ImpedanceProblem& problem, Index entry);

/// Finds poles of the kind that the problem's structure calls for.
class ImpedancePoles {
 public:
  explicit ImpedancePoles(const ImpedanceProblem& problem);

  /// The order above which the samples would no longer determine a model.
  int most_order() const;

  /// `poles`, moved to where they fit best.
  Poles relocated(Poles poles) const;

  /// `poles` and a few more, relocated.
  Poles grown(Poles poles) const;

  /// The root of the sum of the squared errors, with free residues.
  double misfit(const Poles& poles) const;

 private:
  Poles admissible(const Poles& poles) const;

  Structure structure_;
  Responses responses_;
  Responses rough_;  ///< with R weighted as X is, which is safer far from the solution
};

}  // namespace stray::fitting
