#include "stray/fitting/fit_impedance.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "criteria.h"
#include "impedance_poles.h"
#include "impedance_problem.h"
#include "semidefinite.h"

namespace stray::fitting {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr Terms terms{true, true};
constexpr int most_rounds = 40;

/// The errors as a multiple of what is aimed for.
double excess(const ImpedanceErrors& errors) {
  return std::max(errors.resistance / resistance_aim, errors.reactance / reactance_aim);
}

/// Real residues, and no constant term.
MatrixXd lossless_directions(const Poles& poles) {
  const Index count = std::ssize(poles);
  MatrixXd directions = MatrixXd::Zero(2 * count + 2, count + 1);
  for (Index k = 0; k < count; ++k) directions(2 * k, k) = 1;
  directions(2 * count + 1, count) = 1;
  return directions;
}

bool is_lossless_at_dc(const ImpedanceProblem& problem) {
  return problem.conducting > 0 && problem.r_dc.isZero(0);
}

ResidueFit fit_residues(const ImpedanceProblem& problem, const Poles& poles) {
  const Entries& entries = problem.entries;
  const MatrixXd functions = stacked(basis(poles, problem.omega, terms));
  const bool lossless = problem.structure == Structure::lossless;
  const MatrixXd pinned =
      lossless ? lossless_directions(poles) : directions_keeping_dc(poles, terms);
  const MatrixXd unpinned = lossless ? pinned : any_directions(poles, terms);
  ResidueFit fit{{entries, poles, terms, MatrixXd(functions.cols(), entries.size())}};
  fit.stiffness.resize(functions.cols(), entries.ports());
  const Index constant = order_of(poles);
  for (Index k = 0; k < entries.size(); ++k) {
    const auto [row, column] = entries[k];
    // A passive matrix with a zero on its diagonal has zeros in all that row.
    const bool conducts = column < problem.conducting;
    const bool known = conducts || (row < problem.conducting && is_lossless_at_dc(problem));
    const double dc = conducts ? problem.r_dc(row, column) : 0;
    const VectorXd weights = error_weights(problem, k);
    auto [coefficients, freedom] =
        solve_weighted(functions, known ? pinned : unpinned, weights,
                       stacked(problem.values.col(k).array() - dc), 1e-9);
    coefficients(constant, 0) += dc;
    fit.best.coefficients.col(k) = coefficients;
    fit.freedom.push_back(std::move(freedom));
    if (row != column) continue;
    MatrixXd alone = functions;
    if (known && !lossless) alone.leftCols(constant) = functions * pinned.leftCols(constant);
    fit.stiffness.col(k) = (weights.asDiagonal() * alone).colwise().norm();
  }
  return fit;
}

/// Foster's form: a sum of terms that are each passive. The residues of real poles are negative.
Expansion foster_model(const ImpedanceProblem& problem, const ResidueFit& fit) {
  const Index constant = order_of(fit.best.poles);
  const bool lossless = problem.structure == Structure::lossless;
  VectorXd signs = VectorXd::Ones(constant + 2);
  for (Index k = 0; k < constant; ++k) signs(k) = lossless ? 1 - k % 2 : -1;
  signs(constant) = 0;
  Expansion model = fit.best;
  model.coefficients = semidefinite_coefficients(fit, signs);
  if (!lossless) {
    model.set_matrix(constant, problem.r_dc);
    model.coefficients.row(constant) -=
        model.sampled(VectorXd::Zero(1)).real().eval() - model.coefficients.row(constant).eval();
  }
  return model;
}

struct Candidate {
  Expansion model;
  ImpedanceErrors errors;
  bool passive;

  bool meets_aim() const { return passive && excess(errors) < 2; }
  /// More poles have to earn their place.
  bool beats(const Candidate& other) const {
    if (passive != other.passive) return passive;
    const bool larger = model.poles.size() > other.model.poles.size();
    return excess(errors) < (larger && !meets_aim() ? 0.8 : 1) * excess(other.errors);
  }
};

Candidate passive_model(const ImpedanceProblem& problem, const ImpedanceJudge& judge,
                        const ResidueFit& fit) {
  std::optional<Candidate> foster;
  if (problem.structure != Structure::general) {
    const Expansion model = foster_model(problem, fit);
    foster = {model, judge(model), true};
    if (foster->meets_aim() || problem.structure == Structure::lossless) return *foster;
  }
  // Poles that many branches share can be passive together without each being so.
  const PositiveResistance criterion(problem.omega, problem.scales.resistance,
                                     is_lossless_at_dc(problem));
  const Enforcement enforced = enforce_passivity(fit, criterion, most_rounds);
  Candidate result{enforced.model, judge(enforced.model), enforced.passive};
  return foster && !result.beats(*foster) ? *foster : result;
}

/// Adds poles until the aim is met, or more of them no longer help.
Candidate search(const ImpedanceProblem& problem, const Poles& hints) {
  const ImpedanceJudge judge(problem);
  const ImpedancePoles finder(problem);
  std::optional<Candidate> best;
  const auto try_poles = [&](const ResidueFit& fit) {
    Candidate candidate = passive_model(problem, judge, fit);
    if (!best || candidate.beats(*best)) best = std::move(candidate);
    return best->meets_aim();
  };

  std::vector<std::pair<double, Poles>> untried;
  double record = INFINITY;
  int stale = 0, tries = 0;
  for (Poles poles; order_of(poles) <= finder.most_order() && stale < 6 && tries < 6;) {
    const ResidueFit fit = fit_residues(problem, poles);
    const double error = excess(judge(fit.best));
    if (error < 1) {
      if (try_poles(fit)) return *best;
      ++tries;
    } else {
      untried.emplace_back(error * (1 + 0.02 * order_of(poles)), poles);
    }
    // Until the last resonance has its poles, the largest error says nothing about progress.
    const double misfit = finder.misfit(poles);
    stale = misfit < 0.8 * record || error > 300 ? 0 : stale + 1;
    if (stale == 0) record = misfit;
    Poles more = poles.empty() && !hints.empty() ? finder.settled(hints) : finder.grown(poles);
    if (order_of(more) <= order_of(poles)) break;
    poles = std::move(more);
  }
  std::ranges::sort(untried, {}, &std::pair<double, Poles>::first);
  for (size_t k = 0; k < untried.size(); ++k) {
    if (best && best->passive && (k >= 3 || excess(best->errors) < 1.5 * untried[k].first)) break;
    try_poles(fit_residues(problem, untried[k].second));
  }
  return *best;
}

}  // namespace

ImpedanceFit fit_impedance(const ImpedanceData& data) {
  if (!data.z.empty() && data.z.back().size() == 0) return {RationalModel(0), 0, 0, true};
  ImpedanceProblem problem(data);
  Poles hints;
  for (const auto& [frequency, quality] : data.resonances) {
    const double omega = 2 * std::numbers::pi * frequency / problem.unit;
    if (omega > 0 && omega < 1.5)
      hints.emplace_back(-omega / std::clamp(2 * quality, 1.0, 1e9), omega);
  }
  if (problem.structure == Structure::resistive_inductive) hints.clear();
  Candidate best = search(problem, hints);
  if (!best.meets_aim() && problem.structure == Structure::resistive_inductive) {
    problem.structure = Structure::general;
    Candidate other = search(problem, hints);
    if (other.beats(best)) best = std::move(other);
  }
  return {problem.model(best.model), best.errors.magnitude, best.errors.resistance, best.passive};
}

}  // namespace stray::fitting
