#include "model/cores/dispersion.h"

#include <algorithm>

#include "model/constants.h"
#include "stray/detail/nonnegative_fit.h"

namespace stray {
namespace {

using TableRows = std::vector<Dispersion::Row>;
using Terms = std::vector<Dispersion::Term>;

/// Two neighbours of these stand for any corner between them to 0.06 %.
constexpr double relaxations_in_decade = 24, resonances_in_decade = 12;

/// Where relaxations alone are this near, no resonance is tried.
constexpr double good_enough = 0.005;

constexpr size_t most_fitted_rows = 300;

TableRows thinned(const TableRows& table) {
  const double least_ratio =
      std::pow(table.back().frequency / table.front().frequency, 1.0 / most_fitted_rows);
  TableRows kept{table.front()};
  for (const Dispersion::Row& row : table) {
    if (row.frequency >= least_ratio * kept.back().frequency || &row == &table.back())
      kept.push_back(row);
  }
  return kept;
}

Terms candidate_relaxations(const TableRows& rows) {
  Terms terms{{1, 1e4 * rows.back().frequency, HUGE_VAL}};
  const double step = std::pow(10, 1 / relaxations_in_decade);
  for (double f = rows.front().frequency / 3; f < 300 * rows.back().frequency; f *= step)
    terms.push_back({1, f, HUGE_VAL});
  return terms;
}

/// None is so sharp that it could hide between two rows.
void add_candidate_resonances(const TableRows& rows, Terms& terms) {
  const double step = std::pow(10, 1 / resonances_in_decade);
  for (double f = rows.front().frequency; f < 10 * rows.back().frequency; f *= step) {
    const auto above = std::ranges::upper_bound(rows, f, {}, &Dispersion::Row::frequency);
    const double sharpest =
        above == rows.end() ? 1 : 0.7 / std::log(above->frequency / (above - 1)->frequency);
    for (const double quality : {0.1, 0.25, 0.45, 0.7, 1.0, 1.5, 2.5, 4.0}) {
      if (quality <= std::max(sharpest, 0.7)) terms.push_back({1, quality * f, f});
    }
  }
}

Terms with_strengths(const TableRows& rows, Terms terms) {
  Eigen::MatrixXd functions(2 * rows.size(), terms.size());
  Eigen::VectorXd values(functions.rows());
  for (Eigen::Index i = 0; const Dispersion::Row& row : rows) {
    // A small μ″ is all of the core's R, so it counts for more than its share of |μ|.
    const double size = std::abs(row.value()),
                 loss_scale = std::sqrt(size * std::max(row.loss, 0.05 * size));
    for (Eigen::Index k = 0; const Dispersion::Term& term : terms) {
      const std::complex<double> value = term.at({0, row.frequency});
      functions(i, k) = value.real() / size, functions(i + 1, k++) = -value.imag() / loss_scale;
    }
    values[i] = (row.real - 1) / size, values[i + 1] = row.loss / loss_scale;
    i += 2;
  }
  const Eigen::VectorXd strengths = fitting::nonnegative_fit(std::move(functions), values);
  for (Eigen::Index k = 0; Dispersion::Term & term : terms) term.strength = strengths[k++];
  std::erase_if(terms, [](const Dispersion::Term& term) { return term.strength == 0; });
  return terms;
}

}  // namespace

std::complex<double> Dispersion::at(std::complex<double> s) const {
  std::complex<double> sum = 1;
  for (const Term& term : terms) sum += term.at(s / (2 * pi));
  return sum;
}

bool Dispersion::resonates() const {
  return std::ranges::any_of(terms, [](const Term& term) { return term.resonance < HUGE_VAL; });
}

Dispersion::Error Dispersion::error_up_to(double top_frequency) const {
  Error worst;
  for (const Row& row : table) {
    const double error = std::abs(at(laplace(row.frequency)) / row.value() - 1.0);
    if (error > worst.relative) worst = {error, row.frequency};
    if (row.frequency >= top_frequency) break;
  }
  return worst;
}

Terms fit_dispersion(const TableRows& table) {
  const TableRows rows = thinned(table);
  const auto error_of = [&](const Terms& terms) {
    return Dispersion{terms, rows}.error_up_to(HUGE_VAL).relative;
  };
  Terms candidates = candidate_relaxations(rows);
  Terms relaxing = with_strengths(rows, candidates);
  if (error_of(relaxing) < good_enough) return relaxing;
  add_candidate_resonances(rows, candidates);
  Terms resonant = with_strengths(rows, candidates);
  return error_of(resonant) < 0.8 * error_of(relaxing) ? resonant : relaxing;
}

}  // namespace stray
