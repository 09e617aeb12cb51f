// Fits μ(f) with Debye and Lorentz terms. The corners and resonances come from a fixed grid, and
// non-negative least squares picks their strengths, so each fit is causal and passive.
#include <algorithm>

#include "input/cores/cores.h"
#include "problem/constants.h"
#include "stray/detail/nonnegative_fit.h"

namespace stray {
namespace {

using TableRows = std::vector<Dispersion::Row>;
using Terms = std::vector<Dispersion::Term>;

/// Derived: two neighbouring relaxations reproduce any corner between them to 0.06 %.
constexpr double relaxations_in_decade = 24, resonances_in_decade = 12;

/// A fit with this error needs no further or sharper resonances. This and all that follow are
/// chosen.
constexpr double good_enough = 0.005;

/// An error of 1 % in μ″ counts as much as one of 0.3 % in μ. No μ″ is known to better than the
/// second figure times |μ|.
constexpr double weight_of_loss = 0.3, least_loss_tangent = 1e-4;

constexpr double weight_outside_band = 0.02;
constexpr size_t most_fitted_rows = 150;

/// In hertz.
struct UsedBand {
  double from, to;
};

struct Target : Dispersion::Row {
  double weight;
  bool is_interpolated;
};

/// The rows of the band, and the two next to it.
std::pair<size_t, size_t> rows_of_band(const TableRows& rows, UsedBand band) {
  const auto first = std::ranges::upper_bound(rows, band.from, {}, &Dispersion::Row::frequency),
             last = std::ranges::lower_bound(rows, band.to, {}, &Dispersion::Row::frequency);
  return {std::max<std::ptrdiff_t>(first - rows.begin() - 1, 0),
          std::min(last - rows.begin(), std::ssize(rows) - 1)};
}

/// The largest |Δμ| / |μ| over the rows up to the end of the band.
Dispersion::Error permeability_error(const Dispersion& dispersion, UsedBand band) {
  Dispersion::Error worst;
  for (const Dispersion::Row& row : dispersion.table) {
    const double error = std::abs(dispersion.at(laplace(row.frequency)) / row.value() - 1.0);
    if (error > worst.relative) worst = {error, row.frequency};
    if (row.frequency >= band.to) break;
  }
  return worst;
}

/// The largest relative error in μ″, which sets a core's R. Rows without loss do not count.
Dispersion::Error loss_error(const Dispersion& dispersion, UsedBand band) {
  const auto [first, last] = rows_of_band(dispersion.table, band);
  Dispersion::Error worst;
  for (size_t k = first; k <= last; ++k) {
    const Dispersion::Row& row = dispersion.table[k];
    const double fitted = -dispersion.at(laplace(row.frequency)).imag(),
                 error = std::abs(fitted - row.loss) /
                         std::max({fitted, row.loss, least_loss_tangent * std::abs(row.value())});
    if (row.loss > 0 && error > worst.relative) worst = {error, row.frequency};
  }
  return worst;
}

TableRows thinned(const TableRows& table) {
  const double least_ratio =
      std::pow(table.back().frequency / table.front().frequency, 1.0 / most_fitted_rows);
  TableRows kept{table.front()};
  for (size_t k = 1; k < table.size(); ++k) {
    // A resonance keeps its rows.
    const bool has_changed = std::abs(table[k].value() / kept.back().value() - 1.0) > 0.15 &&
                             kept.size() < 2 * most_fitted_rows;
    if (table[k].frequency >= least_ratio * kept.back().frequency || has_changed ||
        k + 1 == table.size())
      kept.push_back(table[k]);
  }
  return kept;
}

/// ln μ at `frequency`, by Lagrange's polynomial in ln f through `count` rows.
std::complex<double> interpolated(const TableRows& rows, size_t first, size_t count,
                                  double frequency) {
  std::complex<double> sum = 0;
  for (size_t a = first; a < first + count; ++a) {
    double share = 1;
    for (size_t b = first; b < first + count; ++b) {
      if (b != a)
        share *= std::log(frequency / rows[b].frequency) /
                 std::log(rows[a].frequency / rows[b].frequency);
    }
    sum += share * std::log(rows[a].value());
  }
  return sum;
}

/// The rows, and points between them that keep the fit from placing a resonance there. Such a point
/// counts for less where a cubic and a straight line disagree on it.
std::vector<Target> targets_of(const TableRows& rows, UsedBand band) {
  constexpr double agreement = 0.02, weight_between = 0.5, narrow_gap = 1.25;
  const auto [first, last] = rows_of_band(rows, band);
  const size_t count = std::min<size_t>(4, rows.size());
  std::vector<Target> targets;
  for (size_t k = 0; k < rows.size(); ++k) {
    // The rows below the band give L at DC.
    const double weight = k <= last ? 1 : weight_outside_band;
    targets.push_back({rows[k], k < first ? std::sqrt(weight_outside_band) : weight, false});
    if (k == 0) continue;
    const double gap = rows[k].frequency / rows[k - 1].frequency;
    const int steps = gap < narrow_gap ? 2 : 3;
    for (int step = 1; step < steps; ++step) {
      const double frequency = rows[k - 1].frequency * std::pow(gap, 1.0 * step / steps);
      const size_t start = std::min(std::max<size_t>(k, 2) - 2, rows.size() - count);
      const auto cubic = interpolated(rows, start, count, frequency),
                 line = interpolated(rows, k - 1, 2, frequency), value = std::exp(cubic);
      const double uncertainty = count < 4 ? 1 : std::abs(cubic - line);
      if (uncertainty < 1)
        targets.push_back({{frequency, value.real(), -value.imag()},
                           weight * weight_between / (1 + uncertainty / agreement),
                           true});
    }
  }
  return targets;
}

class DispersionFitter {
 public:
  DispersionFitter(const TableRows& table, UsedBand band)
      : rows_(thinned(table)), band_(band), targets_(targets_of(rows_, band)) {}

  double error_of(const Terms& terms) const {
    const Dispersion fit{terms, rows_};
    return std::max(permeability_error(fit, band_).relative,
                    weight_of_loss * loss_error(fit, band_).relative);
  }

  /// A resonance is at least 1 / `sharpness` of the rows' spacing wide; with 0 there is none. Each
  /// round offers the neighbours of the resonances in use, on a finer grid.
  Terms fit(double sharpness) const {
    constexpr int rounds = 4;
    constexpr double shrinking = 0.6;
    Terms candidates = relaxations();
    const double step = std::pow(10, 1 / resonances_in_decade);
    for (double f = rows_.front().frequency; sharpness > 0 && f < 10 * rows_.back().frequency;
         f *= step) {
      for (const double quality : {0.1, 0.25, 0.45, 0.7, 1.0, 1.5, 2.5, 4.0, 7.0})
        offer(f, quality, sharpness, candidates);
    }
    Terms terms = with_strengths(candidates, {});
    double shift = std::sqrt(step), widening = 1.3;
    for (int round = 0; round < rounds && error_of(terms) > good_enough / 5; ++round) {
      candidates = relaxations();
      for (const auto& [strength, corner, resonance] : terms) {
        if (resonance == HUGE_VAL) continue;
        for (const double move : {1 / shift, 1.0, shift}) {
          for (const double change : {1 / widening, 1.0, widening})
            offer(move * resonance, change * corner / resonance, sharpness, candidates);
        }
      }
      terms = with_strengths(candidates, terms);
      shift = std::pow(shift, shrinking), widening = std::pow(widening, shrinking);
    }
    return terms;
  }

 private:
  /// Nothing in the table shows a slower term, and it would change the initial permeability.
  double lowest_corner() const { return rows_.front().frequency / 3; }

  Terms relaxations() const {
    Terms terms{{1, 1e4 * rows_.back().frequency, HUGE_VAL}};
    const double step = std::pow(10, 1 / relaxations_in_decade);
    for (double f = lowest_corner(); f < 300 * rows_.back().frequency; f *= step)
      terms.push_back({1, f, HUGE_VAL});
    return terms;
  }

  void offer(double frequency, double quality, double sharpness, Terms& candidates) const {
    constexpr double without_a_peak = 0.71;
    const auto above =
        std::clamp(std::ranges::upper_bound(rows_, frequency, {}, &Dispersion::Row::frequency),
                   rows_.begin() + 1, rows_.end() - 1);
    const double sharpest = sharpness / std::log(above->frequency / (above - 1)->frequency);
    if (quality <= std::max(sharpest, without_a_peak) && quality * frequency >= lowest_corner())
      candidates.push_back({1, quality * frequency, frequency});
  }

  /// An error in μ″ counts against the larger of the table's and that of the fit `before`, so that
  /// a μ″ that was rounded down to nothing does not spoil the rest.
  Terms with_strengths(Terms terms, const Terms& before) const {
    constexpr double first_loss_tangent = 0.03, weight_at_dc = 0.05, negligible_error = 1e-4;
    const Dispersion earlier{before};
    Eigen::MatrixXd functions(2 * targets_.size() + 1, terms.size());
    Eigen::VectorXd values(functions.rows());
    Eigen::Index i = 0;
    for (const Target& row : targets_) {
      const double size = std::abs(row.value()),
                   fitted = before.empty() ? first_loss_tangent * size
                                           : -earlier.at(laplace(row.frequency)).imag(),
                   loss = std::max({row.loss, fitted, least_loss_tangent * size});
      const double of_real = row.weight / size,
                   of_loss = row.is_interpolated
                                 ? of_real
                                 : row.weight / std::min(size, loss / weight_of_loss);
      for (Eigen::Index k = 0; const Dispersion::Term& term : terms) {
        const std::complex<double> value = term.at({0, row.frequency});
        functions(i, k) = value.real() * of_real, functions(i + 1, k++) = -value.imag() * of_loss;
      }
      values[i] = (row.real - 1) * of_real, values[i + 1] = row.loss * of_loss;
      i += 2;
    }
    // Where the rows leave the initial permeability open, it is that of one relaxation through the
    // first.
    const double initial = 1 / (1.0 / (rows_[0].value() - 1.0)).real(),
                 weight = rows_[0].loss < rows_[0].real && initial > 1 ? weight_at_dc / initial : 0;
    functions.row(i).setConstant(weight), values[i] = weight > 0 ? weight * initial : 0;
    const Eigen::VectorXd strengths =
        fitting::nonnegative_fit(std::move(functions), values, negligible_error);
    for (Eigen::Index k = 0; Dispersion::Term & term : terms) term.strength = strengths[k++];
    std::erase_if(terms, [](const Dispersion::Term& term) { return term.strength == 0; });
    return terms;
  }

  TableRows rows_;
  UsedBand band_;
  std::vector<Target> targets_;
};

}  // namespace

void fit_dispersion(Dispersion& dispersion, double lowest, double highest) {
  // Sharper resonances are kept only if they lower the error clearly, since they can also follow
  // the errors of a table.
  constexpr double least_gain = 0.8;
  const UsedBand band{lowest, highest};
  const DispersionFitter fitter(dispersion.table, band);
  Terms best = fitter.fit(0);
  for (const auto& [sharpness, needed_above] :
       {std::pair(0.8, good_enough), std::pair(1.6, 4 * good_enough)}) {
    if (fitter.error_of(best) < needed_above) break;
    Terms terms = fitter.fit(sharpness);
    if (fitter.error_of(terms) < least_gain * fitter.error_of(best)) best = std::move(terms);
  }
  dispersion.terms = std::move(best);
  dispersion.error = permeability_error(dispersion, band);
  dispersion.loss_error = loss_error(dispersion, band);
}

}  // namespace stray
