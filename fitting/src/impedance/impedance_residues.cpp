#include "impedance/impedance_residues.h"

#include "impedance/impedance_poles.h"

namespace stray::fitting {
namespace {

/// A passive matrix with a zero on its diagonal has zeros in that whole row.
bool is_known_at_dc(const ImpedanceProblem& problem, Entries::Place place) {
  return place.column < problem.conducting || problem.structure == Structure::lossless ||
         (place.row < problem.conducting && problem.lossless_at_dc());
}

/// Fits each entry in the span of `directions_at(place)`. The function number `constant` starts
/// from the entry's resistance at DC, if it has one.
ResidueFit fit_entries(const ImpedanceProblem& problem, const MatrixXd& functions, Index constant,
                       double ridge, const auto& directions_at) {
  const Entries& entries = problem.entries;
  ResidueFit fit{{entries, {}, impedance_terms, MatrixXd(functions.cols(), entries.size())}};
  for (Index k = 0; k < entries.size(); ++k) {
    const auto [row, column] = entries[k];
    VectorXd start = VectorXd::Zero(functions.cols());
    if (column < problem.conducting) start(constant) = problem.r_dc(row, column);
    auto [change, freedom] =
        solve_weighted(functions, directions_at(entries[k]), error_weights(problem, k),
                       stacked(problem.values.col(k)) - functions * start, ridge);
    fit.best.coefficients.col(k) = start + change;
    fit.freedom.push_back(std::move(freedom));
  }
  return fit;
}

/// The real poles come first.
Poles real_poles_and_tanks(const ImpedanceProblem& problem, const Poles& fitted) {
  Poles poles;
  for (double size = 10; size > problem.omega(0) / 3; size /= 2.7) poles.emplace_back(-size);
  for (const auto pole : fitted) {
    if (pole.imag() > -4 * pole.real() && pole.imag() < 1.2) poles.push_back(pole);
  }
  // For whatever resonates above the band: sharp tanks for X, and damped ones for R.
  for (const double place : {1.25, 1.6, 2.3, 4.0}) poles.emplace_back(-1e-6 * place, place);
  for (const double place : {1.5, 3.0}) poles.emplace_back(-0.2 * place, place);
  return poles;
}

/// `constant` with exactly the resistance at DC, and raised elsewhere to stay semidefinite.
MatrixXd keeping_dc(const ImpedanceProblem& problem, const MatrixXd& constant) {
  const Index conducting = problem.conducting, others = constant.rows() - conducting;
  MatrixXd spread = MatrixXd::Identity(conducting, constant.cols());
  if (!problem.lossless_at_dc())
    spread.rightCols(others) = lu_solve(problem.r_dc, constant.topRightCorner(conducting, others));
  MatrixXd kept = spread.transpose() * problem.r_dc * spread;
  kept.bottomRightCorner(others, others) +=
      nearest_semidefinite((constant - kept).bottomRightCorner(others, others));
  return kept;
}

}  // namespace

MatrixXd passive_functions(const Poles& poles) {
  const Index order = order_of(poles);
  MatrixXd functions = MatrixXd::Zero(order + 2, poles.size() + 1);
  for (Index row = 0, k = 0; const Complex pole : poles) {
    if (pole.imag() > 0) {
      functions(row++, k) = 1;
      functions(row++, k++) = -pole.real() / pole.imag();
    } else {
      functions(row++, k) = pole.real();
      functions(order, k++) = 1;
    }
  }
  functions(order + 1, poles.size()) = 1;
  return functions;
}

ResidueFit free_fit(const ImpedanceProblem& problem, const Poles& poles) {
  const MatrixXd functions = stacked(basis(poles, problem.omega, impedance_terms)),
                 any = MatrixXd::Identity(functions.cols(), functions.cols()),
                 pinned = problem.structure == Structure::lossless
                              ? passive_functions(poles)
                              : directions_keeping_dc(poles, impedance_terms);
  ResidueFit fit = fit_entries(
      problem, functions, order_of(poles), 1e-9,
      [&](Entries::Place place) { return is_known_at_dc(problem, place) ? pinned : any; });
  fit.best.poles = poles;
  return fit;
}

Expansion foster_model(const ImpedanceProblem& problem, const Poles& fitted) {
  const bool is_general = problem.structure == Structure::general;
  const Poles poles = is_general ? real_poles_and_tanks(problem, fitted) : fitted;
  // The dictionary holds the functions that vanish at DC, then the constant, then the R-C sections.
  const Index order = order_of(poles), constant = std::ssize(poles) + 1,
              sections = is_general ? 2 * std::ssize(poles) - order : 0,
              count = constant + 1 + sections;
  MatrixXd dictionary = MatrixXd::Zero(order + 2, count);
  dictionary.leftCols(constant) = passive_functions(poles);
  dictionary(order, constant) = 1;
  for (Index k = 0; k < sections; ++k) dictionary(k, constant + 1 + k) = -poles[k].real();

  // Chosen. The grid's functions are redundant, so they need more regularisation.
  const double ridge = is_general ? 1e-6 : 1e-9, most_help = is_general ? 100 : 1e12;
  const MatrixXd functions = stacked(basis(poles, problem.omega, impedance_terms)) * dictionary;
  ResidueFit fit = fit_entries(problem, functions, constant, ridge, [&](Entries::Place place) {
    const Index free = is_known_at_dc(problem, place)   ? constant
                       : place.row < problem.conducting ? constant + 1
                                                        : count;
    return MatrixXd::Identity(count, free);
  });
  MatrixXd stiffness(count, problem.entries.ports());
  for (Index k = 0; k < stiffness.cols(); ++k)
    stiffness.col(k) = (error_weights(problem, k).asDiagonal() * functions).colwise().norm();
  Expansion& sum = fit.best;
  sum.coefficients = semidefinite_coefficients(fit, stiffness, most_help);
  sum.set_matrix(constant, keeping_dc(problem, sum.matrix(constant)));
  return {problem.entries, poles, impedance_terms, dictionary * sum.coefficients};
}

}  // namespace stray::fitting
