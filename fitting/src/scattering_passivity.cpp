#include "scattering_passivity.h"

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "criteria.h"

namespace stray::fitting {
namespace {

using Eigen::Index;

double lowest_omega(const ScatteringProblem& problem) {
  return problem.omega(problem.at_dc && problem.omega.size() > 1 ? 1 : 0);
}

/// What `model` gives outside the band, made passive sample by sample.
Guide guide_from(const ScatteringProblem& problem, const Expansion& model, double error) {
  std::vector<double> outside = search_grid(model.poles, 0.5);
  std::erase_if(outside, [&](double omega) {
    return std::isinf(omega) || (omega >= problem.omega(0) && omega <= 1);
  });
  const Index count = std::ssize(outside);
  Guide guide{Eigen::VectorXd::Map(outside.data(), count),
              Eigen::MatrixXcd(count, problem.entries.size())};
  for (Index k = 0; k < count; ++k)
    guide.values.row(k) = problem.entries.pack(clipped(value_at(model, outside[k]), 1)).transpose();
  // A change of one in all of them then costs as much as `error` in the band.
  guide.weight = error * std::sqrt(static_cast<double>(problem.omega.size()) /
                                   static_cast<double>(std::max<Index>(count, 1)));
  return guide;
}

/// The last resort, which costs as much error as there is gain to remove.
Expansion scaled_to_passive(Expansion model) {
  for (double margin = 1e-11;; margin *= 10) {
    const auto violations = find_violations(model, BoundedGain(), true);
    if (violations.empty()) return model;
    model.coefficients /= 1 - 1.001 * violations.front().slack + margin;
  }
}

Enforcement enforced(const ScatteringProblem& problem, const PoleSet& set, const Guide& guide) {
  const double size = 0.05 * std::max({set.error, problem.least_error, 1e-3 * problem.aim});
  const double lowest = lowest_omega(problem);
  const Margin margin = [&](double omega) {
    if (omega > 1) return std::min(1e-3, size * omega * omega * omega * omega);
    const Index above = std::ranges::lower_bound(problem.omega, omega) - problem.omega.begin();
    const double local =
        size / problem.weights.row(std::min(above, problem.omega.size() - 1)).maxCoeff();
    // The pinned value at DC may be lossless.
    return problem.at_dc ? local * omega * omega / (omega * omega + lowest * lowest) : local;
  };
  const ResidueFit fit = problem.fit(set.poles, guide);
  if (fit.freedom.empty()) return {fit.best, is_passive(fit.best)};
  Enforcement result = enforce_passivity(fit, BoundedGain(), margin, 40);
  if (!result.passive) result.model = scaled_to_passive(std::move(result.model));
  return result;
}

/// Well damped poles beside the band, with which a model can turn passive there.
void add_spare_poles(const ScatteringProblem& problem, Poles& poles, int attempt) {
  const double distance = attempt == 1 ? 1.5 : 1 + 2.0 * attempt;
  poles.emplace_back(-0.4 * distance, distance);
  if (problem.omega(0) > 0) poles.emplace_back(-problem.omega(0) / distance, 0);
}

}  // namespace

double peak_gain(const Expansion& model) {
  double peak = 0;
  for (const double omega : search_grid(model.poles, 0.25))
    peak = std::max(peak, gain_of(value_at(model, omega)));
  return peak;
}

bool is_passive(const Expansion& model) {
  return find_violations(model, BoundedGain(), true).empty();
}

Expansion passive_scattering(const ScatteringProblem& problem, const PoleSet& start,
                             bool keep_order) {
  Expansion best = problem.fit(start.poles).best;
  if (is_passive(best)) return best;
  const double good_enough =
      std::max(problem.aim, 1.15 * std::hypot(start.error, problem.least_error));
  const int attempts = order_of(start.poles) * problem.entries.ports() > 800 ? 2 : 6;
  PoleSet set = start;
  Expansion last = best;
  double least_cost = INFINITY, error = start.error;
  for (int attempt = 0, stale = 0; attempt < attempts && stale < 2; ++attempt) {
    // Poles that were placed for the band alone may leave no passive model near the data.
    const Guide guide = guide_from(problem, last, attempt == 0 ? 0.1 * error : error);
    if (attempt > 0) {
      if (!keep_order) add_spare_poles(problem, set.poles, attempt);
      set = settle(problem, set.poles, 3, guide);
    }
    const Enforcement result =
        enforced(problem, set, attempt == 0 ? guide : guide_from(problem, last, 0.1 * set.error));
    last = result.model;
    error = problem.error(last);
    if (getenv("FT"))
      fprintf(stderr, "attempt %d order %d free %g passive %d rounds %d err %g\n", attempt,
              order_of(set.poles), set.error, result.passive, result.rounds, error);
    // Scaling moves the value at DC.
    const double cost = error * (problem.at_dc && !result.passive ? 10 : 1);
    stale = cost < 0.9 * least_cost ? 0 : stale + 1;
    if (cost < 0.97 * least_cost) best = last, least_cost = cost;
    if (least_cost <= good_enough) break;
  }
  return best;
}

}  // namespace stray::fitting
