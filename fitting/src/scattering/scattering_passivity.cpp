#include "scattering/scattering_passivity.h"

#include <algorithm>
#include <cmath>

#include "core/passivity.h"
#include "scattering/gain_limiter.h"

namespace stray::fitting {
namespace {

/// With well damped poles beside the band, which let a model become passive there.
Poles with_spare_poles(const ScatteringProblem& problem, Poles poles, int attempt) {
  const double distance = attempt == 1 ? 1.5 : 1 + 2.0 * attempt;
  poles.emplace_back(-0.4 * distance, distance);
  if (problem.omega(0) > 0) poles.emplace_back(-problem.omega(0) / distance, 0);
  return poles;
}

/// A model that is passive by itself has less need of its guide.
Expansion with_weaker_guide(const ScatteringProblem& problem, PoleSet set) {
  for (const double strength : {0.3, 0.1, 0.03}) {
    PoleSet next = optimised(problem, set, strength * set.error, &set.fit.best);
    if (next.error >= set.error || !is_passive(next.fit.best)) break;
    set = std::move(next);
  }
  return set.fit.best;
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
  Expansion best = start.fit.best;
  if (is_passive(best)) return keep_order ? with_weaker_guide(problem, start) : best;
  const double good_enough =
      std::max(problem.aim, 1.15 * std::hypot(start.error, problem.least_error));
  const int attempts = problem.entries.ports() > 8 ? 2 : 6;
  // Chosen. With many states, an attempt takes seconds, so the first one without progress is the
  // last.
  const int patience = problem.entries.ports() * order_of(start.poles()) > 500 ? 1 : 2;
  PoleSet set = start;
  Expansion last = best;
  double least_cost = INFINITY, error = start.error;
  for (int attempt = 0, stale = 0; attempt < attempts && stale < patience; ++attempt) {
    // Poles that were placed for the band alone may leave no passive model near the data.
    if (attempt > 0)
      set = keep_order ? optimised(problem, set, error, &last)
                       : relocated(problem, with_spare_poles(problem, set.poles(), attempt), error,
                                   3, &last);
    const Enforcement result = limit_gain(problem, set.fit);
    last = result.model;
    error = problem.error(last);
    // Scaling moves the value at DC.
    const double cost = error * (result.passive ? 1 : 10);
    stale = cost < 0.9 * least_cost ? 0 : stale + 1;
    if (cost < 0.97 * least_cost) best = last, least_cost = cost;
    if (least_cost <= good_enough) break;
  }
  return best;
}

}  // namespace stray::fitting
