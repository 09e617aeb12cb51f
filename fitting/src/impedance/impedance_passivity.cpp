#include "impedance/impedance_passivity.h"

#include <algorithm>
#include <cmath>

#include "core/interior_point.h"
#include "impedance/impedance_poles.h"
#include "impedance/impedance_residues.h"

namespace stray::fitting {
namespace {

/// Chosen. The interior-point method takes about ten seconds for this many unknowns.
constexpr Index most_unknowns = 3000;

/// Chosen. With fewer unknowns for each entry, it cannot shape the response above the band.
constexpr Index fewest_for_each = 10;

/// Residue perturbation: the change of least error that makes the real part definite at `grid`, and
/// the term in s too. A large model moves only in the directions that the data determine least.
std::optional<Expansion> definite_on_grid(const ImpedanceProblem& problem, const ResidueFit& fit,
                                          const PositiveResistance& criterion,
                                          const std::vector<double>& grid) {
  const Entries& entries = problem.entries;
  const MatrixXd& best = fit.best.coefficients;
  const Index points = std::ssize(grid),
              width = std::min(best.rows(), most_unknowns / entries.size());
  MatrixXd functions = MatrixXd::Zero(points + 1, best.rows()),
           weights(points + 1, entries.ports());
  for (Index f = 0; f < points; ++f) {
    functions.row(f) = functions_at(fit.best, grid[f]).real();
    weights.row(f) = criterion.weights_at(grid[f]);
  }
  functions(points, best.rows() - 1) = 1;
  weights.row(points) = problem.scales.reactance.bottomRows(1).array().rsqrt();

  MatrixInequalities inequalities{entries, functions * best};
  std::vector<MatrixXd> directions;
  for (Index e = 0; e < entries.size(); ++e) {
    const auto [row, column] = entries[e];
    const VectorXd scales = weights.col(row).cwiseProduct(weights.col(column));
    if (row == column) inequalities.starts.col(e).head(points).array() += criterion.noise()(row);
    inequalities.starts.col(e).array() *= scales.array();
    const MatrixXd gradients = scales.asDiagonal() * functions * fit.freedom[e];
    const Index kept = std::min(width, gradients.cols());
    MatrixXd softest = MatrixXd::Zero(gradients.cols(), width);
    softest.leftCols(kept) =
        symmetric_eigenpairs(gradients.transpose() * gradients).vectors.rightCols(kept);
    if (row != column) softest /= std::sqrt(2.0);  // This entry's error counts twice.
    inequalities.gradients.push_back(gradients * softest);
    directions.push_back(fit.freedom[e] * softest);
  }
  const auto change =
      shortest_definite_change(inequalities, 0.5 * resistance_aim * std::sqrt(entries.ports()));
  if (!change) return std::nullopt;
  Expansion model = fit.best;
  for (Index e = 0; e < entries.size(); ++e)
    model.coefficients.col(e) += directions[e] * change->col(e);
  return model;
}

/// Fills each violation with the passive term that shows least in the band. This only ever adds
/// resistance, so it opens no new violation.
Enforcement fill_violations(const ImpedanceProblem& problem, const PositiveResistance& criterion,
                            Expansion model, bool certify) {
  const MatrixXd candidates = passive_functions(model.poles);
  const MatrixXd in_band = stacked(basis(model.poles, problem.omega, model.terms)) * candidates;
  MatrixXd weights(in_band.rows(), problem.entries.ports());
  for (Index k = 0; k < weights.cols(); ++k) weights.col(k) = error_weights(problem, k);

  for (int round = 0; round < 100; ++round) {
    const auto violations = find_violations(model, criterion, certify);
    if (violations.empty()) return {model, true};
    if (model.poles.empty()) break;
    for (const auto [omega, slack] : violations) {
      const VectorXd metric = criterion.weights_at(omega).cwiseAbs2().cwiseInverse();
      MatrixXd deficit = MatrixXd::Zero(metric.size(), metric.size());
      for (const Direction& way : criterion.directions(value_at(model, omega), omega)) {
        if (way.slack >= 0) break;
        const VectorXd voltage = metric.cwiseProduct(way.current);
        deficit += (0.2 * -slack - way.slack) * voltage * voltage.transpose();
      }
      const VectorXd gains = candidates.transpose() * functions_at(model, omega).real();
      const VectorXd costs =
          ((weights * deficit.diagonal()).asDiagonal() * in_band).colwise().norm();
      Index cheapest = 0;
      if (deficit.isZero(0) || !(gains.cwiseQuotient(costs).maxCoeff(&cheapest) > 0)) continue;
      model.coefficients += candidates.col(cheapest) / gains(cheapest) *
                            problem.entries.pack(deficit).real().transpose();
    }
  }
  return {model, false};
}

/// The largest weighted difference on the diagonal.
double weighted_distance(const ImpedanceProblem& problem, const Expansion& a, const Expansion& b) {
  const MatrixXd differences = stacked(a.sampled(problem.omega) - b.sampled(problem.omega));
  double largest = 0;
  for (Index k = 0; k < problem.entries.ports(); ++k) {
    largest = std::max(
        largest,
        differences.col(k).cwiseProduct(error_weights(problem, k)).lpNorm<Eigen::Infinity>());
  }
  return largest;
}

}  // namespace

Enforcement passive_impedance(const ImpedanceProblem& problem, const Poles& poles) {
  const Index last = problem.omega.size() - 1;
  // Terms as large as Z at the top of the band cancel at DC, and leave this much rounding.
  const VectorXd noise =
      (problem.lossless_at_dc() ? 1e-13 : 0) * problem.scales.reactance.row(last);
  const PositiveResistance criterion(problem.omega, problem.scales.resistance, noise);

  const ResidueFit fit = free_fit(problem, poles);
  if (cholesky(fit.best.matrix(order_of(poles) + 1)) &&
      find_violations(fit.best, criterion, true).empty()) {
    return {fit.best, true};
  }
  std::optional<Expansion> model;
  if (problem.entries.size() * std::min(fewest_for_each, fit.best.coefficients.rows()) <=
      most_unknowns) {
    const bool whole = fit.best.coefficients.size() <= most_unknowns;
    std::vector<double> grid = search_grid(poles, 0.2);
    std::erase_if(grid, [](double omega) { return omega < 1; });
    for (const double omega : whole ? search_grid(poles, 0.5) : std::vector<double>()) {
      if (omega < 1) grid.push_back(omega);
    }
    for (int round = 0; round < (whole ? 3 : 2); ++round) {
      const auto found = definite_on_grid(problem, fit, criterion, grid);
      if (!found) break;
      model = fill_violations(problem, criterion, *found, false).model;
      if (weighted_distance(problem, *model, *found) < resistance_aim) break;
      const size_t before = grid.size();
      for (const auto [omega, slack] : find_violations(*found, criterion, false)) {
        if (whole || omega > 1) grid.push_back(omega);
      }
      if (grid.size() == before) break;
    }
  }
  return model ? fill_violations(problem, criterion, *model, true) : Enforcement{fit.best, false};
}

}  // namespace stray::fitting
