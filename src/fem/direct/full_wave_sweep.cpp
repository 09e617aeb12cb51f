#include "fem/direct/full_wave_sweep.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "driver/sampling.h"
#include "fem/direct/full_wave.h"
#include "linalg/reduced/barycentric.h"
#include "problem/constants.h"
#include "stray/detail/reduced_circuit.h"

namespace stray {
namespace {

constexpr int most_solves = 80;

/// Up to this many requested frequencies are each solved directly.
constexpr size_t few_frequencies = 6;

/// The largest change in an entry of Z, or a fifth of that in R, against their diagonals.
double difference(const ComplexMatrix& z, const ComplexMatrix& other) {
  const Vector sizes = z.diagonal().cwiseAbs();
  const Vector losses = z.diagonal().real().cwiseAbs() + 1e-3 * sizes;
  return std::max(fitting::worst_entry((z - other).cwiseAbs(), sizes),
                  fitting::worst_entry((z - other).real().cwiseAbs(), losses) / 5);
}

/// Adaptive frequency sampling: solves where the last two barycentric rational fits differ most,
/// until two solves in a row confirm the fit.
class AdaptiveSweep {
 public:
  AdaptiveSweep(const Quasistatic& q, const std::vector<double>& dense, const StageClock& clock)
      : waves_(q),
        dense_(dense),
        clock_(clock),
        conducting_(q.terminals.conducting_branches),
        tolerance_(0.2 * q.d.problem.accuracy) {}

  const ComplexMatrix& solve(double frequency) {
    if (!solved_.contains(frequency)) {
      clock_.tell(fmt::format("solving the full wave at {:.4g} Hz", frequency));
      solved_[frequency] = waves_.impedance(frequency);
    }
    return solved_.at(frequency);
  }

  /// Adds a warning for each part of the band that stays uncertain.
  void converge(std::vector<std::string>& warnings) {
    find_long_waves(warnings);
    if (long_waves_below_ == dense_.back()) return;
    ImpedanceFunction earlier = [&](double f) { return waves_.long_wave_limit(f); };
    double surprise = 0;
    for (int confirmed = 0; confirmed < 2;) {
      refit();
      if (solved_.size() >= most_solves)
        return warnings.push_back(fmt::format(
            "after {} full-wave solves, the interpolated impedance is still uncertain by {:.2g} %. "
            "Lower the highest of `frequencies`, or set `solver: direct` to solve at every "
            "frequency.",
            most_solves, 100 * surprise));
      const double frequency = most_uncertain(earlier);
      surprise = difference(solve(frequency), fitted(*fit_, frequency));
      confirmed = surprise < tolerance_ ? confirmed + 1 : 0;
      earlier = [this, fit = *fit_](double f) { return fitted(fit, f); };
    }
    refit();
  }

  ComplexMatrix impedance(double frequency) const {
    if (solved_.contains(frequency)) return solved_.at(frequency);
    return frequency < long_waves_below_ ? long_wave(frequency) : fitted(*fit_, frequency);
  }

  /// The damped resonances of the fit.
  std::vector<Resonance> poles() const {
    std::vector<Resonance> found;
    for (const Complex pole : fit_ ? fit_->poles() : Eigen::VectorXcd()) {
      const double quality = std::abs(pole) / (2 * std::abs(pole.imag()));
      if (pole.real() > 0 && quality > 1)
        found.push_back({std::abs(pole) * dense_.back(), quality, {}});
    }
    std::ranges::sort(found, {}, &Resonance::frequency);
    return found;
  }

 private:
  /// Steps down from the top of the band until retardation is too small to need a solve.
  void find_long_waves(std::vector<std::string>& warnings) {
    double frequency = dense_.back();
    while (difference(solve(frequency), waves_.long_wave_limit(frequency)) > tolerance_ / 10 &&
           frequency > dense_.back() / 200)
      frequency /= 2.5;
    long_waves_below_ = frequency;
    const ComplexMatrix limit = waves_.long_wave_limit(frequency);
    retardation_ = solve(frequency) - limit;
    if (const double left = difference(solve(frequency), limit); left > 5 * tolerance_)
      warnings.push_back(
          fmt::format("below {:.3g} MHz the full-wave impedance is extrapolated from the "
                      "quasistatic one, but the "
                      "two still differ by {:.2g} % there. Lower the highest of `frequencies`.",
                      frequency / 1e6, 100 * left));
  }

  /// The remaining retardation falls with the third power of frequency.
  ComplexMatrix long_wave(double frequency) const {
    return waves_.long_wave_limit(frequency) +
           retardation_ * std::pow(frequency / long_waves_below_, 3);
  }

  /// Scales that bring the diagonal of Z near 1, wherever a branch is an inductor or a capacitor.
  Matrix sizes_at(double frequency) const {
    Vector sizes = solved_.at(long_waves_below_).diagonal().cwiseAbs();
    sizes.head(conducting_) *= frequency / long_waves_below_;
    sizes.tail(sizes.size() - conducting_) /= frequency / long_waves_below_;
    return (sizes * sizes.transpose()).cwiseSqrt();
  }

  ComplexMatrix fitted(const BarycentricFit& fit, double frequency) const {
    const Matrix sizes = sizes_at(frequency);
    const Eigen::RowVectorXcd entries = fit.at(frequency / dense_.back());
    return entries.reshaped(sizes.rows(), sizes.cols()).cwiseProduct(sizes);
  }

  /// The PML is not causal, so the netlist's own fit could not follow the solves closely.
  void refit() {
    const auto first = solved_.find(long_waves_below_);
    Vector places(std::distance(first, solved_.end()));
    ComplexMatrix values(places.size(), first->second.size());
    Eigen::Index k = 0;
    for (auto entry = first; entry != solved_.end(); ++entry, ++k) {
      places(k) = entry->first / dense_.back();
      values.row(k) = entry->second.cwiseQuotient(sizes_at(entry->first)).reshaped().transpose();
    }
    fit_.emplace(places, values, 1e-4 * tolerance_);
  }

  /// The frequency at which the last two fits differ most, biased toward wide gaps between the
  /// solves.
  double most_uncertain(const ImpedanceFunction& earlier) const {
    constexpr int steps = 16;
    double best = 0, highest = -1;
    for (auto low = solved_.find(long_waves_below_); std::next(low) != solved_.end(); ++low) {
      const double from = low->first, width = std::next(low)->first - from;
      for (int step = 1; step < steps; ++step) {
        const double frequency = from + width * step / steps;
        const double gap = std::min(step, steps - step) * width / steps / dense_.back();
        const double uncertainty =
            gap * (difference(fitted(*fit_, frequency), earlier(frequency)) + tolerance_ / 10);
        if (uncertainty > highest) highest = uncertainty, best = frequency;
      }
    }
    return best;
  }

  FullWave waves_;
  const std::vector<double>& dense_;
  const StageClock& clock_;
  int conducting_;
  double tolerance_, long_waves_below_ = 0;
  std::map<double, ComplexMatrix> solved_;
  ComplexMatrix retardation_;
  std::optional<BarycentricFit> fit_;
};

/// Darwin's resonances, moved to the nearest poles of the full wave. They keep their conductors.
std::vector<Resonance> moved(const std::vector<Resonance>& darwin, std::vector<Resonance> poles,
                             double top) {
  std::vector<Resonance> result;
  for (Resonance resonance : darwin) {
    const auto distance = [&](const Resonance& pole) {
      return std::abs(std::log(pole.frequency / resonance.frequency));
    };
    const auto nearest = std::ranges::min_element(poles, {}, distance);
    if (resonance.frequency < 1.2 * top && nearest != poles.end() && distance(*nearest) < 0.25) {
      resonance.frequency = nearest->frequency, resonance.quality = nearest->quality;
      poles.erase(nearest);
    }
    result.push_back(std::move(resonance));
  }
  std::ranges::sort(result, {}, &Resonance::frequency);
  return result;
}

}  // namespace

void sweep_full_wave(const Quasistatic& q, const std::vector<double>& dense,
                     const StageClock& clock, Solution& solution) {
  const Problem& problem = q.d.problem;
  AdaptiveSweep sweep(q, dense, clock);
  if (problem.solver == Solver::direct || problem.frequencies.size() <= few_frequencies) {
    for (const double frequency : problem.frequencies) sweep.solve(frequency);
  }
  sweep.converge(solution.warnings);
  const ImpedanceFunction impedance = [&](double f) { return sweep.impedance(f); };
  solution.resonances = moved(solution.resonances, sweep.poles(), dense.back());
  solution.requested = sample(impedance, problem.frequencies);
  // The two solutions of `dual-image` must have the same sample frequencies.
  const bool paired = problem.boundary.kind == BoundaryKind::dual_image;
  solution.dense = sample(
      impedance, paired ? dense : fitting_frequencies(dense.front(), dense.back(), sweep.poles()));
}

}  // namespace stray
