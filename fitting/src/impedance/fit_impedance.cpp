#include "stray/fitting/fit_impedance.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "impedance/impedance_passivity.h"
#include "impedance/impedance_poles.h"
#include "impedance/impedance_problem.h"
#include "impedance/impedance_residues.h"
#include "stray/detail/one_thread.h"

namespace stray::fitting {
namespace {

constexpr double finest_resolution = 1e-6;

/// The errors as a multiple of what is aimed for.
double excess(const ImpedanceErrors& errors) {
  return std::max(errors.resistance / resistance_aim, errors.reactance / reactance_aim);
}

struct Candidate {
  Expansion model;
  ImpedanceErrors errors;
  bool passive;

  bool meets_aim() const { return passive && excess(errors) < 3; }
  /// A model with more poles must be clearly better.
  bool beats(const Candidate& other) const {
    if (passive != other.passive) return passive;
    const bool larger = model.poles.size() > other.model.poles.size();
    return excess(errors) < (larger && !meets_aim() ? 0.8 : 1) * excess(other.errors);
  }
};

void keep_better(std::optional<Candidate>& best, Candidate candidate) {
  if (!best || candidate.beats(*best)) best = std::move(candidate);
}

/// Whether one attempt at passivity takes many seconds.
bool is_large(const ImpedanceProblem& problem) {
  return problem.entries.ports() > 10;
}

/// `poles` and some damped pairs above the band, with which the real part can stay positive there.
Poles with_spares(Poles poles, int pairs) {
  constexpr double nearest = 1.3, span = 15;
  for (int k = 0; k < pairs; ++k) {
    const double place = nearest * std::pow(span, (k + 0.3) / pairs);
    poles.emplace_back(-0.35 * place, place);
  }
  return poles;
}

/// The poles by which to judge what a passive model of `poles` could reach.
Poles with_room(const ImpedanceProblem& problem, const Poles& poles) {
  return with_spares(poles, problem.structure == Structure::general ? 2 : 0);
}

Candidate passive_model(const ImpedanceProblem& problem, const ImpedanceJudge& judge,
                        const Poles& poles) {
  std::optional<Candidate> best;
  if (problem.structure != Structure::general) {
    const Expansion model = foster_model(problem, poles);
    best = {model, judge(model), true};
    if (problem.structure == Structure::lossless) return *best;
  }
  const double good_enough =
      std::max(3.0, 1.3 * excess(judge(free_fit(problem, with_room(problem, poles)).best)));
  for (const int pairs : {best ? 0 : 2, 4, 7}) {
    if (best && best->passive && excess(best->errors) < good_enough) break;
    // Poles that many branches share can be passive together without each being so.
    const Enforcement enforced = passive_impedance(problem, with_spares(poles, pairs));
    keep_better(best, {enforced.model, judge(enforced.model), enforced.passive});
    if (is_large(problem)) break;
  }
  if (problem.structure == Structure::general && !(best->passive && excess(best->errors) < 50)) {
    const Expansion model = foster_model(problem, poles);
    keep_better(best, {model, judge(model), true});
  }
  return *best;
}

/// Sets of poles in rising order, each with the error of its best fit, passive or not.
class PoleLadder {
 public:
  PoleLadder(const ImpedanceProblem& problem, const ImpedanceJudge& judge, Poles hints)
      : problem_(problem), judge_(judge), finder_(problem), hints_(std::move(hints)) {}

  struct Rung {
    Poles poles;
    double error;
  };

  /// The next set that meets the aim, or nothing once more poles no longer help.
  std::optional<Poles> next() {
    while (stale_ < 4) {
      if (!rungs_.empty()) {
        const Poles& last = rungs_.back().poles;
        Poles more =
            last.empty() && !hints_.empty() ? finder_.relocated(hints_) : finder_.grown(last);
        if (order_of(more) <= order_of(last) || order_of(more) > finder_.most_order()) break;
        rungs_.push_back({std::move(more)});
      } else {
        rungs_.emplace_back();
      }
      auto& [poles, error] = rungs_.back();
      const ImpedanceErrors errors = judge_(free_fit(problem_, with_room(problem_, poles)).best);
      error = excess(errors);
      // Until the last resonance has its poles, the largest error says nothing about progress.
      const double spare = 1 - order_of(poles) / static_cast<double>(problem_.omega.size());
      const double misfit = finder_.misfit(with_room(problem_, poles)) / (spare * spare);
      const bool missing =
          hints_.empty() && errors.magnitude > 0.1 && 3 * order_of(poles) < problem_.omega.size();
      stale_ = misfit < 0.6 * record_ || missing ? 0 : stale_ + 1;
      if (stale_ == 0) record_ = misfit;
      // Passivity needs spare poles, and is expensive to enforce on a large model.
      const bool expensive = problem_.structure == Structure::general &&
                             order_of(poles) * problem_.entries.size() > 400;
      if (error < (expensive ? 0.03 : 1)) return poles;
    }
    return std::nullopt;
  }

  /// The set with the least error, after a penalty for each pole, and the next two. Poles that were
  /// added after progress ended only fit the non-causal part of the samples, and are wrong between
  /// them.
  std::vector<Rung> best() const {
    const auto end = rungs_.end() - std::max(stale_ - 1, 0);
    const auto first = std::ranges::min_element(rungs_.begin(), end, {}, [](const Rung& rung) {
      return rung.error * (1 + 0.02 * order_of(rung.poles));
    });
    return {first, first + std::min<std::ptrdiff_t>(3, rungs_.end() - first)};
  }

 private:
  const ImpedanceProblem& problem_;
  const ImpedanceJudge& judge_;
  ImpedancePoles finder_;
  Poles hints_;
  std::vector<Rung> rungs_;
  double record_ = INFINITY;
  int stale_ = 0;
};

Poles hints_for(const ImpedanceProblem& problem, const ImpedanceData& data) {
  Poles hints;
  if (problem.structure == Structure::resistive_inductive) return hints;
  for (const auto& [frequency, quality] : data.resonances) {
    const double omega = 2 * std::numbers::pi * frequency / problem.unit;
    if (!(omega > 0 && omega < 1.2) || 2 * std::ssize(hints) + 3 > problem.omega.size()) continue;
    hints.emplace_back(-omega / std::clamp(2 * quality, 1.0, 1e9), omega);
  }
  return hints;
}

struct Search {
  ImpedanceProblem problem;
  std::optional<Candidate> found;  ///< nothing if no poles meet the aim
  std::vector<PoleLadder::Rung> nearest;

  double error() const { return nearest.front().error; }
};

Search search(const ImpedanceData& data, double resolution, bool general) {
  const ImpedanceProblem problem(data, resolution, general);
  const ImpedanceJudge judge(problem);
  PoleLadder ladder(problem, judge, hints_for(problem, data));
  std::optional<Candidate> best;

  // Passivity may need more poles than the data do. A large model gets fewer tries.
  for (double effort = 0; effort < 1 && !(best && best->meets_aim());) {
    const auto poles = ladder.next();
    if (!poles) break;
    keep_better(best, passive_model(problem, judge, *poles));
    effort += is_large(problem)
                  ? 1
                  : std::clamp(order_of(*poles) * problem.entries.size() / 5000.0, 0.2, 0.5);
  }
  return {problem, best, ladder.best()};
}

/// If no poles fit the data, it tries the general structure, and then assumes ever less precise
/// data, for as long as that helps.
Search widest_useful_search(const ImpedanceData& data) {
  constexpr double near_aim = 5, within_reach = 100, coarsest_resolution = 0.05;
  Search best = search(data, finest_resolution, false);
  double resolution = best.problem.structure == Structure::resistive_inductive
                          ? finest_resolution
                          : 30 * finest_resolution;
  for (; !best.found && best.error() > near_aim && resolution < coarsest_resolution;
       resolution *= 30) {
    Search next = search(data, resolution, true);
    if (2 * next.error() < best.error()) {
      best = std::move(next);
    } else if (best.error() < within_reach) {
      break;
    }
  }
  return best;
}

/// Where passivity costs much accuracy, other poles may happen to lie better above the band.
Candidate nearest_passive(const Search& search) {
  const ImpedanceJudge judge(search.problem);
  std::optional<Candidate> best;
  for (const auto& rung : search.nearest) {
    keep_better(best, passive_model(search.problem, judge, rung.poles));
    const bool close = excess(best->errors) < std::max(7.0, 2 * search.error());
    if (is_large(search.problem) || (best->passive && close)) break;
  }
  return *best;
}

}  // namespace

ImpedanceFit fit_impedance(const ImpedanceData& data) {
  if (!data.z.empty() && data.z.back().size() == 0) return {RationalModel(0), 0, 0, true};
  const OneThread for_small_products;
  // Chosen. With R judged against this share of |Z|, both parts of Z count about alike.
  constexpr double whole_magnitude = 0.3;
  const Search result =
      data.weights.empty() ? widest_useful_search(data) : search(data, whole_magnitude, true);
  const ImpedanceProblem& problem = result.problem;
  const Candidate best = result.found ? *result.found : nearest_passive(result);
  const ImpedanceProblem exact(data, finest_resolution, problem.structure == Structure::general);
  const ImpedanceErrors errors = ImpedanceJudge(exact)(best.model);
  return {problem.model(best.model), errors.magnitude, errors.resistance, best.passive};
}

}  // namespace stray::fitting
