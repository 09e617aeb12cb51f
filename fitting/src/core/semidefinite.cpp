#include "core/semidefinite.h"

#include <algorithm>
#include <cmath>

#include "core/residue_fit.h"
#include "stray/detail/semidefinite_fit.h"

namespace stray::fitting {
namespace {

MatrixXd projected_on_cone(MatrixXd columns) {
  const Index ports = std::lround(std::sqrt(columns.rows()));
#pragma omp parallel for schedule(dynamic) if (ports > 30)
  for (Index k = 0; k < columns.cols(); ++k)
    columns.col(k) = nearest_semidefinite(columns.col(k).reshaped(ports, ports)).reshaped();
  return columns;
}

}  // namespace

// In its Douglas–Rachford form: z = Π(w), then w += α (fit_near(2z − w) − z).
MatrixXd admm(MatrixXd state, const std::function<MatrixXd(const MatrixXd&)>& fit_near,
              Schedule schedule) {
  constexpr double converged = 1e-5;
  MatrixXd feasible, previous = state;
  double last_motion = HUGE_VAL;
  for (int step = 0, run = 0; step < schedule.most_steps; ++step) {
    feasible = projected_on_cone(state);
    const MatrixXd change = fit_near(2 * feasible - state) - feasible;
    const double motion = change.norm();
    if (motion < converged * (state - feasible).norm()) break;
    run = schedule.has_momentum && motion < 1.02 * last_motion ? run + 1 : 0;
    last_motion = motion;
    MatrixXd next = state + schedule.over_relaxation * change;
    state = next + run / (run + 3.0) * (next - previous);
    previous = std::move(next);
  }
  return feasible;
}

// All entries share their weights, so one product fits them all, at any number of ports.
MatrixXd semidefinite_fit(const MatrixXd& functions, const MatrixXd& values, Index free) {
  // Chosen for real poles, five to a decade. Three times the steps lower the error by a tenth.
  constexpr double penalty = 0.12;
  constexpr Schedule schedule{.most_steps = 40, .over_relaxation = 1.6, .has_momentum = false};
  const Index count = functions.cols() - free, ports = std::lround(std::sqrt(values.cols()));
  const Qr plain = thin_qr(functions.leftCols(free));
  const auto unexplained = [&](const MatrixXd& a) -> MatrixXd {
    return a - plain.q * (plain.q.transpose() * a);
  };
  MatrixXd a = unexplained(functions.rightCols(count));
  const VectorXd lengths = a.colwise().norm();
  a.colwise().normalize();
  const MatrixXd b = unexplained(values);
  const VectorXd sizes =
      VectorXd(b.colwise().norm()).reshaped(ports, ports).diagonal().cwiseMax(1e-100).cwiseSqrt();
  const VectorXd scales = MatrixXd(sizes * sizes.transpose()).reshaped();

  const MatrixXd identity = MatrixXd::Identity(count, count),
                 inverted = lu_solve(a.transpose() * a + penalty * penalty * identity, identity),
                 start = scales.cwiseInverse().asDiagonal() * (b.transpose() * (a * inverted)),
                 pull = penalty * penalty * inverted;
  const MatrixXd feasible = admm(
      start, [&](const MatrixXd& near) -> MatrixXd { return start + near * pull; }, schedule);
  MatrixXd x(functions.cols(), values.cols());
  x.bottomRows(count) =
      lengths.cwiseInverse().asDiagonal() * feasible.transpose() * scales.asDiagonal();
  x.topRows(free) = solve_upper(
      plain.r, plain.q.transpose() * (values - functions.rightCols(count) * x.bottomRows(count)));
  return x;
}

MatrixXd semidefinite_coefficients(const ResidueFit& fit, const MatrixXd& stiffness,
                                   double most_help) {
  constexpr Schedule schedule{.most_steps = 2000, .over_relaxation = 1, .has_momentum = true};
  const Entries& entries = fit.best.entries;
  const Index ports = entries.ports(), count = stiffness.rows();
  // The scale lies between the cost of a change with the other coefficients held, and with them
  // free.
  MatrixXd scales(count, ports);
  for (Index port = 0; port < ports; ++port) {
    const ArrayXd held = stiffness.col(port),
                  help = (held * fit.freedom[port].rowwise().norm().array()).max(1).min(most_help);
    scales.col(port) = (held.square() / help).pow(0.25);
  }
  const auto place = [&](Index e) { return entries[e].row + ports * entries[e].column; };
  const auto all_entries = [&](const auto& of_entry) {
    MatrixXd columns(ports * ports, count);
    for (Index e = 0; e < entries.size(); ++e)
      columns.row(entries[e].column + ports * entries[e].row) = columns.row(place(e)) = of_entry(e);
    return columns;
  };
  MatrixXd metric(count, entries.size());
  std::vector<MatrixXd> steps;
  for (Index e = 0; e < entries.size(); ++e) {
    metric.col(e) = scales.col(entries[e].row).cwiseProduct(scales.col(entries[e].column));
    const MatrixXd pull = metric.col(e).asDiagonal() * fit.freedom[e];
    MatrixXd normal = pull.transpose() * pull;
    normal.diagonal().array() += 1;
    steps.push_back(pull * lu_solve(normal, pull.transpose()));
  }
  const MatrixXd best = fit.best.coefficients.cwiseProduct(metric);
  const MatrixXd unconstrained = all_entries([&](Index e) -> VectorXd { return best.col(e); }),
                 start = projected_on_cone(unconstrained);
  if (start == unconstrained) return fit.best.coefficients;
  const auto fit_near = [&](const MatrixXd& near) {
    return all_entries([&](Index e) -> VectorXd {
      return best.col(e) + steps[e] * (near.row(place(e)).transpose() - best.col(e));
    });
  };
  const MatrixXd feasible = admm(start, fit_near, schedule);
  MatrixXd coefficients(count, entries.size());
  for (Index e = 0; e < entries.size(); ++e) coefficients.col(e) = feasible.row(place(e));
  return coefficients.cwiseQuotient(metric);
}

}  // namespace stray::fitting
