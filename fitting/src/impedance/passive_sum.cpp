#include "impedance/passive_sum.h"

#include <cmath>

#include "core/dense.h"
#include "core/semidefinite.h"
#include "impedance/impedance_poles.h"
#include "impedance/impedance_residues.h"

namespace stray::fitting {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

Poles real_poles_and_tanks(const ImpedanceProblem& problem, const Poles& fitted) {
  Poles poles;
  for (double size = 10; size > problem.omega(0) / 3; size /= 2.7) poles.emplace_back(-size);
  for (const auto pole : fitted) {
    if (pole.imag() > -4 * pole.real() && pole.imag() < 1.2) poles.push_back(pole);
  }
  // Whatever resonates above the band: sharp tanks for X, and damped ones for R.
  for (const double place : {1.25, 1.6, 2.3, 4.0}) poles.emplace_back(-1e-6 * place, place);
  for (const double place : {1.5, 3.0}) poles.emplace_back(-0.2 * place, place);
  return poles;
}

/// The passive functions, as columns of coefficients.
struct Dictionary {
  MatrixXd functions;
  Index vanishing;  ///< so many are zero at DC; the constant follows them, then the R-C sections
};

Dictionary dictionary_for(const Poles& poles) {
  const Index order = order_of(poles), count = std::ssize(poles);
  const Index reals = 2 * count - order;
  MatrixXd functions = MatrixXd::Zero(order + 2, count + 2 + reals);
  functions.leftCols(count) = passive_functions(poles);
  functions(order + 1, count) = functions(order, count + 1) = 1;
  for (Index k = 0; k < reals; ++k) functions(k, count + 2 + k) = -poles[k].real();
  return {functions, count + 1};
}

ResidueFit unconstrained_fit(const ImpedanceProblem& problem, const MatrixXd& functions,
                             Index vanishing) {
  const Entries& entries = problem.entries;
  const Index count = functions.cols();
  ResidueFit fit{{entries, {}, {}, MatrixXd(count, entries.size())}};
  fit.stiffness.resize(count, entries.ports());
  for (Index k = 0; k < entries.size(); ++k) {
    const auto [row, column] = entries[k];
    const bool conducts = column < problem.conducting, mixed = row < problem.conducting;
    const Index free = !mixed ? count : vanishing + (conducts || problem.lossless_at_dc() ? 0 : 1);
    fit_next_entry(problem, functions, vanishing, MatrixXd::Identity(count, free), 1e-6, fit);
    if (row == column)
      fit.stiffness.col(k) = (error_weights(problem, k).asDiagonal() * functions).colwise().norm();
  }
  return fit;
}

/// `constant` with exactly the resistance at DC, and raised elsewhere so that it stays
/// semidefinite.
MatrixXd keeping_dc(const ImpedanceProblem& problem, MatrixXd constant) {
  const Index conducting = problem.conducting, others = constant.rows() - conducting;
  MatrixXd spread = MatrixXd::Identity(conducting, constant.cols());
  if (conducting > 0 && others > 0 && !problem.lossless_at_dc())
    spread.rightCols(others) = solve(problem.r_dc, constant.topRightCorner(conducting, others));
  MatrixXd kept = spread.transpose() * problem.r_dc * spread;
  if (others == 0) return kept;
  const auto [values, vectors] =
      symmetric_eigenpairs((constant - kept).bottomRightCorner(others, others));
  kept.bottomRightCorner(others, others) +=
      vectors * values.cwiseMax(0).asDiagonal() * vectors.transpose();
  return kept;
}

}  // namespace

MatrixXd passive_functions(const Poles& poles) {
  MatrixXd functions = MatrixXd::Zero(order_of(poles) + 2, poles.size());
  Index row = 0;
  for (size_t k = 0; k < poles.size(); ++k) {
    const auto pole = poles[k];
    if (pole.imag() > 0) {
      functions(row++, k) = 1;
      functions(row++, k) = -pole.real() / pole.imag();
    } else {
      functions(row++, k) = pole.real();
      functions(order_of(poles), k) = 1;
    }
  }
  return functions;
}

Expansion passive_sum(const ImpedanceProblem& problem, const Poles& fitted) {
  const Poles poles = real_poles_and_tanks(problem, fitted);
  const auto [functions, vanishing] = dictionary_for(poles);
  ResidueFit fit = unconstrained_fit(
      problem, stacked(basis(poles, problem.omega, impedance_terms)) * functions, vanishing);
  Expansion& sum = fit.best;
  sum.coefficients = semidefinite_coefficients(fit, VectorXd::Ones(functions.cols()), 100);
  sum.set_matrix(vanishing, keeping_dc(problem, sum.matrix(vanishing)));
  return {problem.entries, poles, impedance_terms, functions * sum.coefficients};
}

}  // namespace stray::fitting
