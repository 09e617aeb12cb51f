#include "scattering/scattering_poles.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace stray::fitting {
namespace {

/// The error to expect between the samples, with a small penalty for each pole. Poles that only fit
/// noise make it worse.
double score(const ScatteringProblem& problem, const PoleSet& set) {
  const double order = order_of(set.poles()), entries = static_cast<double>(problem.entries.size());
  const double used = order * (1 + 1 / entries) / (2 * static_cast<double>(problem.omega.size()));
  return set.error * (1 + 0.002 * order) / std::max(0.2, 1 - used);
}

int highest_order(const ScatteringProblem& problem) {
  const Index samples = problem.omega.size();
  if (samples == 1) return problem.at_dc ? 0 : 2;
  // The passivity test takes the cube of the number of states.
  const Index affordable = std::clamp<Index>(4000 / problem.entries.ports(), 16, 500);
  return static_cast<int>(std::min(affordable, std::max(samples, Index{3}) - samples / 4));
}

/// The poles of `model`. One that is sharp enough to fit the noise of a single sample is widened to
/// span several, since a true resonance also shows in the neighbouring samples.
Poles without_spikes(const ScatteringProblem& problem, const Expansion& model, double error) {
  const VectorXd& omega = problem.omega;
  Poles poles = model.poles;
  Index row = 0;
  for (auto& pole : poles) {
    const Index size = pole.imag() > 0 ? 2 : 1;
    const double residue = model.coefficients.middleRows(row, size).norm() /
                           std::sqrt(static_cast<double>(model.entries.size()));
    row += size;
    if (omega.size() < 2) continue;
    const Index above = std::clamp<Index>(
        std::ranges::lower_bound(omega, pole.imag()) - omega.begin(), 1, omega.size() - 1);
    const double spacing = omega(above) - omega(above - 1);
    const double weight = problem.weights.row(above).maxCoeff();
    if (-pole.real() < spacing / 4 && weight * residue / spacing < 30 * error)
      pole.real(-spacing / 2);
  }
  return poles;
}

PoleSet fitted(const ScatteringProblem& problem, const Poles& poles, const Guide& guide) {
  PoleSet set{problem.fit(poles, guide), 0};
  set.error = problem.error(set.fit.best);
  const Poles smooth = without_spikes(problem, set.fit.best, set.error);
  if (smooth == poles) return set;
  set.fit = problem.fit(smooth, guide);
  set.error = problem.error(set.fit.best);
  return set;
}

PoleSet grown(const ScatteringProblem& problem, const PoleSet& set, int pairs) {
  Poles poles = set.poles().empty()
                    ? starting_poles(problem.omega, 2 * pairs)
                    : poles_at_peaks(problem.omega, problem.squared_errors(set.fit.best), pairs);
  poles.insert(poles.end(), set.poles().begin(), set.poles().end());
  return relocated(problem, std::move(poles), set.error, 5);
}

/// How much the squared error would grow if each pole were removed, and the other residues
/// refitted.
std::vector<double> costs_of_removal(const ResidueFit& fit) {
  const Index together = fit.freedom.size() == 1 ? fit.best.entries.size() : 1;
  std::vector<double> costs;
  Index row = 0;
  for (const auto pole : fit.best.poles) {
    const Index size = pole.imag() > 0 ? 2 : 1;
    double cost = 0;
    for (Index k = 0; k < std::ssize(fit.freedom); ++k) {
      const MatrixXd spread = triangular_factor(fit.freedom[k].middleRows(row, size).transpose());
      cost += solve_upper_transposed(spread, fit.best.coefficients.block(row, k, size, together))
                  .squaredNorm();
    }
    costs.push_back(std::isfinite(cost) ? cost : 0);
    row += size;
  }
  return costs;
}

Poles without_weakest(const PoleSet& set, size_t count) {
  const Poles& poles = set.poles();
  const std::vector<double> costs = costs_of_removal(set.fit);
  std::vector<size_t> ranks(poles.size());
  std::iota(ranks.begin(), ranks.end(), 0);
  std::ranges::stable_sort(ranks, {}, [&](size_t k) { return costs[k]; });
  Poles kept;
  for (size_t k = count; k < ranks.size(); ++k) kept.push_back(poles[ranks[k]]);
  return kept;
}

PoleSet pruned(const ScatteringProblem& problem, PoleSet set) {
  // Chosen. Half the aim is kept as a margin for enforcing passivity, unless the poles are so many
  // that each makes the enforcement slow.
  constexpr int many_poles = 100;
  const double allowed = problem.aim / (order_of(set.poles()) > many_poles ? 1 : 2);
  for (size_t count = 1 + set.poles().size() / 12; count > 0 && count <= set.poles().size();) {
    PoleSet fewer = relocated(problem, without_weakest(set, count), set.error, 2);
    const bool good = set.error <= problem.aim ? fewer.error <= std::max(set.error, allowed)
                                               : score(problem, fewer) < score(problem, set);
    if (good) set = std::move(fewer);
    count = good ? std::min(count, set.poles().size()) : count / 2;
  }
  return set;
}

}  // namespace

PoleSet relocated(const ScatteringProblem& problem, Poles poles, double error, int steps,
                  const Expansion* lead) {
  // Without a guide, poles outside the band fit the non-causal part of the data, with gains of
  // thousands that no enforcement can remove.
  PoleSet best{{}, INFINITY};
  for (int step = 0;; ++step) {
    const Guide guide = problem.guide(poles, std::min({error, best.error, 0.03}), lead);
    PoleSet next = fitted(problem, poles, guide);
    const bool stalled = step > 1 && next.error > 0.9 * best.error;
    if (step == 0 || next.error < best.error) best = std::move(next);
    if (stalled || step == steps || poles.empty()) return best;
    poles = relocate(problem.responses(guide), poles, {});
  }
}

PoleSet optimised(const ScatteringProblem& problem, const PoleSet& start, double error,
                  const Expansion* lead) {
  const auto guide_for = [&](const Poles& poles) {
    return problem.guide(poles, std::min(error, 0.03), lead);
  };
  const Poles poles =
      optimise_poles(problem.responses(guide_for(start.poles())), start.poles(), {});
  return fitted(problem, poles, guide_for(poles));
}

PoleSet automatic_poles(const ScatteringProblem& problem) {
  const int highest = highest_order(problem);
  PoleSet last = relocated(problem, {}, 0, 0), best = last;
  const double unfitted = last.error;
  double record = score(problem, last);
  int record_order = 0;
  bool hit_limit = false;
  std::vector<OrderError> errors;
  while (best.error > problem.aim) {
    const int order = order_of(last.poles());
    const int pairs = std::min(1 + order / 8, (highest - order) / 2);
    // A long delay shows no progress until there is a pole for nearly each of its turns.
    const bool started = best.error < 0.1 * unfitted || best.error < 2 * problem.quality.noise;
    if (started && order > record_order + 5 + record_order / 3) break;
    hit_limit = pairs < 1;
    if (hit_limit) break;
    last = grown(problem, last, pairs);
    if (order_of(last.poles()) <= order) break;
    errors.push_back({order_of(last.poles()), problem.plain_error(last.fit.best)});
    if (last.error <= problem.aim || score(problem, last) < score(problem, best)) best = last;
    if (score(problem, last) < 0.88 * record)
      record = score(problem, last), record_order = order_of(last.poles());
  }
  best = pruned(problem, std::move(best));
  best.hit_order_limit = hit_limit, best.errors_by_order = std::move(errors);
  return best;
}

PoleSet poles_of_order(const ScatteringProblem& problem, int order) {
  PoleSet set = relocated(problem, starting_poles(problem.omega, order), 1, 12);
  // Relocation does not move a pole far along the band, so idle poles are moved to where the error
  // is.
  while (set.error > problem.aim && set.poles().size() > 2) {
    Poles poles = without_weakest(set, 1 + set.poles().size() / 12);
    const int missing = order - order_of(poles);
    if (missing % 2 == 1) poles.emplace_back(-1.0 / 3, 0);
    PoleSet moved = relocated(problem, poles, set.error, missing > 1 ? 0 : 4);
    if (missing > 1) moved = grown(problem, moved, missing / 2);
    if (order_of(moved.poles()) != order || moved.error >= set.error) break;
    const bool stalled = moved.error > 0.9 * set.error;
    set = std::move(moved);
    if (stalled) break;
  }
  // A guide of zeros biases the fit a little. One that follows the fit itself hardly does.
  for (int round = 0; round < 3; ++round) {
    PoleSet better = optimised(problem, set, set.error, round == 0 ? nullptr : &set.fit.best);
    if (better.error < set.error) set = std::move(better);
  }
  return set;
}

}  // namespace stray::fitting
