#pragma once

#include <vector>

#include "core/algebra.h"

// Vector fitting of scalar responses that share their poles (Gustavsen and Semlyen, 1999), with the
// relaxed constraint (Gustavsen, 2006) and one QR factorisation for each response (Deschrijver and
// others, 2008). Frequencies and poles may be in any one unit.
namespace stray::fitting {

/// One with a positive imaginary part stands for a pair, as in RationalModel.
using Poles = std::vector<Complex>;

/// Counts a real pole once and a pair twice.
int order_of(const Poles& poles);

/// The terms of a response beside its partial fractions.
struct Terms {
  bool constant = true;
  bool proportional = false;
  bool inverse = false;  ///< no Expansion has it
};

struct Responses {
  VectorXd omega;    ///< the samples are at s = jω
  MatrixXcd values;  ///< samples × responses
  /// Multiplies each error, those of the real parts above those of the imaginary parts:
  /// 2 samples × responses, or one column for all alike, which is faster.
  MatrixXd weights;

  auto weights_of(Index response) const { return weights.col(weights.cols() == 1 ? 0 : response); }
};

/// The functions whose real combinations are the model: samples × (order + terms). A real pole
/// gives 1/(s − p). A pair gives 1/(s − p) + 1/(s − p̄) and j/(s − p) − j/(s − p̄), so their
/// coefficients are the real and the imaginary part of the residue. Then come 1, s and 1/s.
MatrixXcd basis(const Poles& poles, const VectorXd& omega, Terms terms);

/// `order` lightly damped poles, spread as the samples above 0 are.
Poles starting_poles(const VectorXd& omega, int order);

/// One pole relocation: the zeros of σ(s), made stable, in ascending magnitude.
Poles relocate(const Responses& responses, const Poles& poles, Terms terms);

/// The least-squares fit with given poles.
struct PoleFit {
  PoleFit(const Responses& responses, Poles given, Terms terms);

  double squared_error() const { return squared_errors.sum(); }

  Poles poles;
  MatrixXd coefficients;    ///< of `basis`: (order + terms) × responses
  VectorXd squared_errors;  ///< weighted, at each sample, and summed over the responses
};

/// The nearest local minimum of the error, which relocation only approaches. Real poles stay real.
PoleFit descend(const Responses& responses, const Poles& start, Terms terms);

/// The same, where two real poles may become a pair.
Poles optimise_poles(const Responses& responses, const Poles& poles, Terms terms);

/// Up to `count` new pairs at the highest peaks of `errors`, one value for each sample.
Poles poles_at_peaks(const VectorXd& omega, const VectorXd& errors, int count);

}  // namespace stray::fitting
