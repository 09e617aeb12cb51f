#include "impedance/impedance_poles.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace stray::fitting {
namespace {

/// A pole farther above the band only repeats the constant and the term in s.
constexpr double farthest = 30;

}  // namespace

VectorXd error_weights(const ImpedanceProblem& problem, Index entry) {
  const auto place = problem.entries[entry];
  const auto weights_of = [&](const MatrixXd& scales) -> VectorXd {
    return (scales.col(place.row).array() * scales.col(place.column).array()).rsqrt();
  };
  VectorXd weights(2 * problem.omega.size());
  weights << weights_of(problem.scales.resistance),
      resistance_aim / reactance_aim * weights_of(problem.scales.reactance);
  return weights;
}

ImpedancePoles::ImpedancePoles(const ImpedanceProblem& problem) : structure_(problem.structure) {
  // Each pole of a passive matrix shows on its diagonal, which comes first among the entries.
  const Index samples = problem.omega.size();
  const Index count =
      std::max(problem.entries.ports(), std::min<Index>(problem.entries.size(), 15));
  responses_ = {problem.omega, problem.values.leftCols(count), MatrixXd(2 * samples, count)};
  for (Index k = 0; k < count; ++k) responses_.weights.col(k) = error_weights(problem, k);
  rough_ = responses_;
  rough_.weights = rough_.weights.topRows(samples)
                       .cwiseMin(rough_.weights.bottomRows(samples))
                       .replicate(2, 1)
                       .eval();
}

int ImpedancePoles::most_order() const {
  return static_cast<int>(std::min<Index>(responses_.omega.size() - 1, 300));
}

Poles ImpedancePoles::admissible(const Poles& poles) const {
  Poles result;
  double far = farthest, real_place = 1.5;
  const double nearest = responses_.omega(0) / farthest;
  int reals = 0;
  for (auto pole : poles) {
    if (std::abs(pole) < nearest) pole *= nearest / std::abs(pole);
    if (std::abs(pole) > farthest) pole *= std::exchange(far, far / 1.5) / std::abs(pole);
    const double size = std::abs(pole);
    if (structure_ == Structure::lossless) {
      // Real poles stand in for resonances above the band.
      if (pole.imag() > -pole.real()) {
        result.emplace_back(0, pole.imag());
      } else if (pole.imag() > 0 || reals++ % 2 == 0) {
        result.emplace_back(0, std::max(size, std::exchange(real_place, 1.5 * real_place)));
      }
    } else if (structure_ == Structure::resistive_inductive && pole.imag() > 0) {
      result.insert(result.end(), {-size / 1.3, -size * 1.3});
    } else {
      result.push_back(pole);
    }
  }
  return result;
}

double ImpedancePoles::misfit(const Poles& poles) const {
  return std::sqrt(PoleFit(responses_, poles, impedance_terms).squared_error());
}

Poles ImpedancePoles::relocated(Poles poles) const {
  Poles best = admissible(poles);
  double least = misfit(best);
  if (!std::isfinite(least)) least = INFINITY;
  for (const Responses* responses : {&rough_, &responses_}) {
    double previous = INFINITY;
    for (int step = 0; step < 5; ++step) {
      poles = admissible(relocate(*responses, poles, impedance_terms));
      const double error = misfit(poles);
      if (error < least) least = error, best = poles;
      if (std::abs(error / previous - 1) < 0.05) break;
      previous = error;
    }
    poles = best;
  }
  return best;
}

Poles ImpedancePoles::grown(Poles poles) const {
  const Poles added =
      poles_at_peaks(responses_.omega, PoleFit(responses_, poles, impedance_terms).squared_errors,
                     1 + order_of(poles) / 16);
  for (const auto pole : added) {
    poles.push_back(structure_ == Structure::resistive_inductive ? -std::abs(pole) : pole);
  }
  return relocated(std::move(poles));
}

}  // namespace stray::fitting
