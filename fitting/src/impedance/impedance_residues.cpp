#include "impedance/impedance_residues.h"

#include <algorithm>
#include <cmath>

#include "core/semidefinite.h"
#include "impedance/impedance_poles.h"

namespace stray::fitting {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Which functions a fit may use.
struct Plan {
  Poles poles;       ///< those with any residue, then the tanks
  Index free_order;  ///< of the former

  Index constant() const { return order_of(poles); }
};

/// s, and s / (s − p)(s − p̄) for each tank.
MatrixXd tank_directions(const Plan& plan) {
  const Index count = (plan.constant() - plan.free_order) / 2;
  MatrixXd directions = MatrixXd::Zero(plan.constant() + 2, count + 1);
  for (Index k = 0; k < count; ++k) {
    const auto pole = plan.poles[plan.poles.size() - count + k];
    directions(plan.free_order + 2 * k, k) = 1;
    directions(plan.free_order + 2 * k + 1, k) = -pole.real() / pole.imag();
  }
  directions(plan.constant() + 1, count) = 1;
  return directions;
}

MatrixXd directions_of(const Plan& plan, bool dc_known) {
  const Index free = plan.free_order + !dc_known;
  const MatrixXd tanks = tank_directions(plan);
  MatrixXd directions = MatrixXd::Zero(plan.constant() + 2, free + tanks.cols());
  directions.leftCols(plan.free_order) =
      (dc_known ? directions_keeping_dc(plan.poles, impedance_terms)
                : any_directions(plan.poles, impedance_terms))
          .leftCols(plan.free_order);
  if (!dc_known) directions(plan.constant(), plan.free_order) = 1;
  directions.rightCols(tanks.cols()) = tanks;
  return directions;
}

ResidueFit fit_residues(const ImpedanceProblem& problem, const Plan& plan) {
  const Entries& entries = problem.entries;
  const MatrixXd functions = stacked(basis(plan.poles, problem.omega, impedance_terms));
  const MatrixXd pinned = directions_of(plan, true), unpinned = directions_of(plan, false);

  ResidueFit fit{
      {entries, plan.poles, impedance_terms, MatrixXd(functions.cols(), entries.size())}};
  fit.stiffness.resize(functions.cols(), entries.ports());
  for (Index k = 0; k < entries.size(); ++k) {
    const auto [row, column] = entries[k];
    // A passive matrix with a zero on its diagonal has zeros in all that row.
    const bool conducts = column < problem.conducting;
    const bool known = conducts || problem.structure == Structure::lossless ||
                       (row < problem.conducting && problem.lossless_at_dc());
    fit_next_entry(problem, functions, plan.constant(), known ? pinned : unpinned, 1e-9, fit);
    if (row != column) continue;
    // Each function with those that must move with it.
    MatrixXd alone = functions;
    if (known) alone.leftCols(plan.free_order) = functions * pinned.leftCols(plan.free_order);
    const MatrixXd tanks = functions * tank_directions(plan);
    for (Index tank = 0; tank + 1 < tanks.cols(); ++tank) {
      alone.col(plan.free_order + 2 * tank) = tanks.col(tank);
    }
    fit.stiffness.col(k) = (error_weights(problem, k).asDiagonal() * alone).colwise().norm();
  }
  return fit;
}

Plan plain_plan(const ImpedanceProblem& problem, const Poles& poles) {
  return {poles, problem.structure == Structure::lossless ? 0 : order_of(poles)};
}

/// The best positive semidefinite coefficients of the tanks and of s, and negative semidefinite
/// ones of the real poles. The constant is zero.
MatrixXd passive_terms(const ImpedanceProblem& problem, const Plan& plan) {
  VectorXd signs = VectorXd::Zero(plan.constant() + 2);
  signs.head(plan.free_order).setConstant(-1);
  for (Index k = plan.free_order; k < plan.constant(); k += 2) signs(k) = 1;
  signs(plan.constant() + 1) = 1;
  const MatrixXd found = semidefinite_coefficients(fit_residues(problem, plan), signs);

  const MatrixXd directions = tank_directions(plan);
  MatrixXd coefficients = directions.rightCols(1) * found.bottomRows(1);
  for (Index k = 0; k + 1 < directions.cols(); ++k) {
    coefficients += directions.col(k) * found.row(plan.free_order + 2 * k);
  }
  coefficients.topRows(plan.free_order) = found.topRows(plan.free_order);
  return coefficients;
}

}  // namespace

void fit_next_entry(const ImpedanceProblem& problem, const MatrixXd& functions, Index constant,
                    const MatrixXd& directions, double ridge, ResidueFit& fit) {
  const Index k = std::ssize(fit.freedom);
  const auto [row, column] = problem.entries[k];
  VectorXd start = VectorXd::Zero(functions.cols());
  if (column < problem.conducting) start(constant) = problem.r_dc(row, column);
  auto [change, freedom] =
      solve_weighted(functions, directions, error_weights(problem, k),
                     stacked(problem.values.col(k)) - functions * start, ridge);
  fit.best.coefficients.col(k) = start + change;
  fit.freedom.push_back(std::move(freedom));
}

ResidueFit free_fit(const ImpedanceProblem& problem, const Poles& poles) {
  return fit_residues(problem, plain_plan(problem, poles));
}

Expansion foster_model(const ImpedanceProblem& problem, const Poles& poles) {
  const Plan plan = plain_plan(problem, poles);
  Expansion model{problem.entries, poles, impedance_terms, passive_terms(problem, plan)};
  if (problem.structure == Structure::lossless) return model;
  const Eigen::VectorXcd at_dc = model.sampled(VectorXd::Zero(1)).transpose();
  model.set_matrix(plan.constant(), problem.r_dc - problem.entries.unpack(at_dc).real());
  return model;
}

}  // namespace stray::fitting
