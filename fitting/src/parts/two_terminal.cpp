#include "parts/two_terminal.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>

#include "core/interior_point.h"
#include "core/passivity.h"

namespace stray::fitting {
namespace {

/// Chosen: how far below and above the data a pole may lie. The data do not determine a lower one,
/// and it would decide what happens at DC.
constexpr double lowest_pole = 0.1, highest_pole = 30;

/// Errors in R count against R, or against this share of |Z|.
constexpr double least_resistance_share = 0.1;

/// Chosen. Each further pole must lower the error by this factor.
constexpr double penalty_per_pole = 1.08;

/// Chosen. The search for poles uses about this many samples at most.
constexpr Index most_search_samples = 400;

/// Chosen. A sample gets less weight if its relative noise is above this, and above the median.
constexpr double tolerable_noise = 1e-3;

/// Chosen. A few samples do not show their noise, so their fit aims no lower than a good meter's
/// error.
constexpr double unseen_noise = 2e-3;

/// The mean of the samples from `first` on, and its frequency.
std::pair<Complex, double> mean_from(const Element& element, Index first) {
  Index count = 1;
  while (first + count < element.z.size() && count < 5 &&
         element.frequencies(first + count) < 1.3 * element.frequencies(first))
    ++count;
  return {element.z.segment(first, count).mean(), element.frequencies.segment(first, count).mean()};
}

struct Candidate {
  Expansion model;  ///< without the 1/s term
  double elastance;
  double error;  ///< rms, and weighted
};

class TwoTerminalProblem {
 public:
  TwoTerminalProblem(const Element& element, bool blocks, std::optional<double> r_dc)
      : blocks_(blocks), r_dc_(r_dc) {
    const Index count = element.z.size();
    const VectorXd sizes = element.z.cwiseAbs();
    const VectorXd shares = element.noise / std::max(median(element.noise), tolerable_noise),
                   noisiness = shares.cwiseMax(1);
    // Noise is as large in R as in X, so R is worth more only where there is little.
    resistances_ = element.z.real().cwiseMax(
        sizes.cwiseProduct((3 * shares).cwiseMax(least_resistance_share).cwiseMin(1)));
    all_ = {element.frequencies / element.frequencies(count - 1), element.z,
            MatrixXd(2 * count, 1)};
    all_.weights << resistances_.cwiseProduct(noisiness).cwiseInverse(),
        sizes.cwiseProduct(noisiness).cwiseInverse();
    noise_ = std::sqrt(element.noise.cwiseProduct(sizes)
                           .cwiseProduct(all_.weights.col(0).head(count))
                           .cwiseAbs2()
                           .mean());
    // Evenly spaced samples have their low decades in the first few.
    std::vector<Index> few{0};
    for (Index k = 1; k < count; ++k) {
      if (k - few.back() > count / most_search_samples ||
          all_.omega(k) > 1.03 * all_.omega(few.back()))
        few.push_back(k);
    }
    search_ = {all_.omega(few), element.z(few),
               all_.weights.col(0).tail(count).eval()(few).replicate(2, 1)};
    lowest_ = mean_from(element, 0).first;
    lowest_.real(std::max(lowest_.real(), std::max(element.noise(0), 1e-7) * std::abs(lowest_)));
  }

  /// One more pole, optimised from the best relocation of two starts: `poles` with an extra one,
  /// and an even spread.
  Poles grown(Poles poles) const {
    Index peak = 0;
    PoleFit(search_, poles, terms(true)).squared_errors.maxCoeff(&peak);
    poles.emplace_back(-1.01 * search_.omega(peak));
    Poles spread, best = poles;
    for (int k = 0; k < order_of(poles); ++k)
      spread.emplace_back(-std::pow(all_.omega(0), (k + 0.5) / order_of(poles)));
    double least = HUGE_VAL;
    for (Poles moving : {poles, spread}) {
      for (int step = 0; step < 6; ++step) {
        moving = admissible(relocate(search_, moving, terms(true)));
        const double misfit = PoleFit(search_, moving, terms(true)).squared_error();
        if (misfit < least) least = misfit, best = moving;
      }
    }
    const Poles nearest = admissible(optimise_poles(search_, best, terms(true)));
    return PoleFit(search_, nearest, terms(true)).squared_error() < least ? nearest : best;
  }

  std::optional<Candidate> passive_fit(const Poles& poles, bool has_inductance) const {
    const Terms own = terms(has_inductance);
    const MatrixXd functions = stacked(basis(poles, all_.omega, own));
    const LinearSolution free = least_squares_fit(poles, own, functions);
    const auto candidate = [&](const VectorXd& x) {
      return Candidate{
          {Entries(1, true), poles, {true, has_inductance}, x.head(x.size() - (blocks_ ? 1 : 0))},
          blocks_ ? x(x.size() - 1) : 0,
          error_of(functions, x)};
    };
    const PositiveResistance criterion(all_.omega, resistances_, VectorXd::Zero(1));
    const Candidate best = candidate(free.coefficients);
    std::vector<double> grid = search_grid(poles, 0.5);
    for (int round = 0; round < 6; ++round) {
      const auto x = within_bounds(free, best, grid, criterion);
      if (!x) break;
      const Candidate result = candidate(*x);
      const auto violations = find_violations(result.model, criterion, true);
      if (violations.empty()) return result;
      for (const auto [omega, slack] : violations)
        grid.insert(grid.end(), {omega / 1.02, omega, omega * 1.02});
    }
    return std::nullopt;
  }

  /// The error that the samples' noise leaves to any model, or a little less.
  double noise() const { return noise_; }

  /// As |ΔZ| / |Z|.
  double plain_error(const Candidate& candidate) const {
    VectorXcd errors = candidate.model.sampled(all_.omega) - all_.values;
    errors.imag() -= candidate.elastance * all_.omega.cwiseInverse();
    return std::sqrt(errors.cwiseQuotient(all_.values.col(0)).cwiseAbs2().mean());
  }

 private:
  Terms terms(bool has_inductance) const { return {true, has_inductance, blocks_}; }

  double error_of(const MatrixXd& functions, const VectorXd& x) const {
    return (functions * x - stacked(all_.values)).cwiseProduct(all_.weights).norm() /
           std::sqrt(static_cast<double>(all_.omega.size()));
  }

  /// Nothing resonates below the data.
  Poles admissible(const Poles& poles) const {
    Poles result;
    double near = lowest_pole * all_.omega(0), far = highest_pole;
    const auto add_real = [&](double size) {
      result.emplace_back(size < near ? -std::exchange(near, 2 * near) : -size);
    };
    for (Complex pole : poles) {
      if (std::abs(pole) > far) pole *= std::exchange(far, far / 1.5) / std::abs(pole);
      if (pole.imag() > 0 && std::abs(pole) > all_.omega(0) / 2) {
        result.push_back(pole);
      } else {
        add_real(std::abs(pole));
        if (pole.imag() > 0) add_real(2 * std::abs(pole));
      }
    }
    return result;
  }

  static RowVectorXd dc_row(const Poles& poles, Index size) {
    RowVectorXd row = RowVectorXd::Zero(size);
    row.head(order_of(poles) + 1) = basis(poles, VectorXd::Zero(1), {}).real();
    return row;
  }

  LinearSolution least_squares_fit(const Poles& poles, Terms own, const MatrixXd& functions) const {
    constexpr double ridge = 1e-10;
    const MatrixXd values = stacked(all_.values);
    if (r_dc_) {
      const VectorXd pinned = *r_dc_ * VectorXd::Unit(functions.cols(), order_of(poles));
      LinearSolution fit = solve_weighted(functions, directions_keeping_dc(poles, own),
                                          all_.weights, values - functions * pinned, ridge);
      fit.coefficients += pinned;
      return fit;
    }
    const MatrixXd any = MatrixXd::Identity(functions.cols(), functions.cols());
    LinearSolution fit = solve_weighted(functions, any, all_.weights, values, ridge);
    if (blocks_) return fit;
    // If the data leave R at DC undetermined, it should stay near that of the lowest sample. So DC
    // becomes one more sample, with about the same error as the others.
    MatrixXd more_functions(functions.rows() + 1, functions.cols());
    VectorXd more_weights(functions.rows() + 1), more_values(functions.rows() + 1);
    more_functions << functions, dc_row(poles, functions.cols());
    more_weights << all_.weights, 3 * error_of(functions, fit.coefficients) / lowest_.real();
    more_values << values, lowest_.real();
    return solve_weighted(more_functions, any, more_weights, more_values, ridge);
  }

  /// The nearest coefficients with a positive R at `grid`, a positive L and C, and an R at DC that
  /// goes with the lowest samples.
  std::optional<VectorXd> within_bounds(const LinearSolution& free, const Candidate& best,
                                        const std::vector<double>& grid,
                                        const PositiveResistance& criterion) const {
    const Index size = free.coefficients.rows(), order = order_of(best.model.poles);
    std::vector<std::pair<RowVectorXd, double>> bounds;  // row × x ≥ value
    for (const double omega : grid) {
      if (omega == 0 && r_dc_) continue;
      RowVectorXd row = RowVectorXd::Zero(size);
      row.head(order + 1) = functions_at(best.model, omega).real().head(order + 1);
      const double scale = std::pow(criterion.weights_at(omega)(0), -2);
      bounds.emplace_back(row, std::min(0.1 * best.error * scale, 1e-3 * r_dc_.value_or(scale)));
    }
    if (best.model.terms.proportional)
      bounds.emplace_back(RowVectorXd::Unit(size, order + 1),
                          1e-6 * std::abs(all_.values(all_.values.size() - 1)));
    if (blocks_) {
      bounds.emplace_back(
          RowVectorXd::Unit(size, size - 1),
          all_.omega(0) * std::max(-0.1 * lowest_.imag(), 1e-4 * std::abs(lowest_)));
    } else if (!r_dc_) {
      const double most =
          1.1 * (lowest_.imag() > 0 ? lowest_.real() : std::norm(lowest_) / lowest_.real());
      bounds.emplace_back(dc_row(best.model.poles, size), 0.01 * lowest_.real());
      bounds.emplace_back(-dc_row(best.model.poles, size), -most);
    }
    MatrixInequalities inequalities{best.model.entries,
                                    MatrixXd(bounds.size(), 1),
                                    {MatrixXd(bounds.size(), free.freedom.cols())}};
    const double noise = best.error * std::sqrt(static_cast<double>(all_.omega.size())) + 1e-12;
    for (Index k = 0; const auto& [row, value] : bounds) {
      const RowVectorXd slope = noise * row * free.freedom;
      const double start = row.dot(free.coefficients.col(0)) - value,
                   length = slope.norm() + std::abs(start) + 1e-300;
      inequalities.starts(k) = start / length, inequalities.gradients[0].row(k++) = slope / length;
    }
    if (inequalities.starts.minCoeff() >= 0) return free.coefficients;
    if (free.freedom.cols() == 0) return std::nullopt;
    const auto change = shortest_definite_change(inequalities, 0.05);
    if (!change) return std::nullopt;
    return free.coefficients + noise * free.freedom * *change;
  }

  bool blocks_;
  std::optional<double> r_dc_;
  Responses all_, search_;
  VectorXd resistances_;
  double noise_;
  Complex lowest_;  ///< Z at the lowest frequencies, with an R above zero
};

/// A leak of `resistance` across the capacitor, as the 1/s term's own pole.
void add_leak(RationalModel& model, double resistance) {
  const double elastance = std::exchange(model.inverse(0, 0), 0);
  model.poles.emplace_back(-elastance / (resistance - model.at(0)(0, 0).real()));
  model.residues.emplace_back(MatrixXcd::Constant(1, 1, elastance));
}

}  // namespace

bool seems_to_block(const Element& element) {
  const auto [first, frequency] = mean_from(element, 0);
  if (first.imag() < -2 * std::abs(first.real())) return true;
  // Below its ESR, a capacitor's X still falls with frequency, where that of R ∥ C rises.
  if (element.z.size() == 1) return first.imag() < 0;
  const auto later = std::ranges::lower_bound(element.frequencies, 2 * frequency);
  const auto [second, its_frequency] =
      mean_from(element, std::min(later - element.frequencies.begin(), element.z.size() - 1));
  return first.imag() < -(4 * element.noise(0) + 1e-3) * std::abs(first) &&
         second.imag() > first.imag() * std::pow(frequency / its_frequency, 0.4);
}

std::optional<TwoTerminalFit> fit_two_terminal(const Element& element,
                                               const ScatteringOptions& options) {
  const std::optional<double> r_dc = options.sets_dc() ? options.r_dc : element.at_dc;
  const bool leaks = r_dc && std::isfinite(*r_dc) && seems_to_block(element) &&
                     *r_dc > 10 * std::abs(element.z(0));
  const bool blocks =
      r_dc ? leaks || std::isinf(*r_dc) : !options.conducts.value_or(!seems_to_block(element));
  const TwoTerminalProblem problem(element, blocks, blocks ? std::nullopt : r_dc);

  const auto samples = static_cast<double>(element.z.size());
  const double aim =
      std::max({2 * options.tolerance, problem.noise(), samples < few_samples ? unseen_noise : 0});
  const auto score = [&](int order, const Candidate& candidate) {
    return std::max(candidate.error, aim) * std::pow(penalty_per_pole, order) /
           std::max(1 - order / (samples + 1), 0.05);
  };
  // A sweep with one sample in each decade needs about a pole for each.
  const int count = static_cast<int>(element.z.size()),
            highest = options.order.value_or(
                std::clamp(count / 2, std::min(count, few_samples), most_part_order));
  std::map<int, Candidate> found;
  int best = -1, record_order = 0;
  double record = HUGE_VAL;
  for (Poles poles;; poles = problem.grown(poles)) {
    const int order = order_of(poles) + (blocks ? 1 : 0);
    for (const int with_inductance : {order, order + 1}) {
      const auto candidate = with_inductance <= highest
                                 ? problem.passive_fit(poles, with_inductance > order)
                                 : std::nullopt;
      if (!candidate) continue;
      Candidate& kept = found.try_emplace(with_inductance, *candidate).first->second;
      if (candidate->error < kept.error) kept = *candidate;
      const double own = score(with_inductance, kept);
      if (best < 0 || own < score(best, found.at(best))) best = with_inductance;
      if (own < 0.85 * record) record = own, record_order = with_inductance;
    }
    const bool is_done =
        best >= 0 && (found.at(best).error <= aim || order > record_order + 6 + record_order / 3);
    if (order >= highest || (is_done && !options.order)) break;
  }
  const auto chosen = found.find(options.order.value_or(best));
  if (chosen == found.end()) return std::nullopt;

  const double unit = 2 * std::numbers::pi * element.frequencies(element.z.size() - 1);
  TwoTerminalFit fit{chosen->second.model.model(unit)};
  fit.order = chosen->first, fit.score = score(chosen->first, chosen->second);
  fit.impedance.inverse(0, 0) = unit * chosen->second.elastance;
  if (leaks) add_leak(fit.impedance, *r_dc);
  for (const auto& [order, candidate] : found)
    fit.errors_by_order.push_back({order, problem.plain_error(candidate)});
  return fit;
}

}  // namespace stray::fitting
