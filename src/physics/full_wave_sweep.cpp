#include "physics/full_wave_sweep.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "physics/constants.h"
#include "physics/full_wave.h"
#include "physics/sampling.h"
#include "stray/fitting/fit_impedance.h"

namespace stray {
namespace {

constexpr int most_solves = 80;

/// So few frequencies are solved each by itself.
constexpr size_t few_frequencies = 6;

/// The largest change in an entry of Z, or a fifth of that in R, against their diagonals.
double difference(const ComplexMatrix& z, const ComplexMatrix& other) {
  const Vector sizes = z.diagonal().cwiseAbs();
  const Vector losses = z.diagonal().real().cwiseAbs() + 1e-3 * sizes;
  const auto largest = [](const Matrix& change, const Vector& scales) {
    const Vector weights = scales.cwiseSqrt().cwiseInverse();
    return (weights.asDiagonal() * change * weights.asDiagonal()).maxCoeff();
  };
  return std::max(largest((z - other).cwiseAbs(), sizes),
                  largest((z - other).real().cwiseAbs(), losses) / 5);
}

class AdaptiveSweep {
 public:
  AdaptiveSweep(const Quasistatic& q, const std::vector<double>& dense, const StageClock& clock,
                const Solution& statics)
      : waves_(q),
        dense_(dense),
        clock_(clock),
        statics_(statics),
        tolerance_(0.2 * q.d.model.accuracy) {}

  const ComplexMatrix& solve(double frequency) {
    if (!solved_.contains(frequency)) {
      clock_.tell(fmt::format("solving the full wave at {:.4g} Hz", frequency));
      solved_[frequency] = waves_.impedance(frequency);
    }
    return solved_.at(frequency);
  }

  /// Returns what the last solves differed from their predictions by, if that is too much.
  std::optional<double> converge() {
    find_long_waves();
    if (long_waves_below_ == dense_.back()) return std::nullopt;
    ImpedanceFunction earlier = [&](double f) { return waves_.long_wave_limit(f); };
    double surprise = 0;
    for (int confirmed = 0; confirmed < 2;) {
      refit();
      if (solved_.size() >= most_solves) return surprise;
      const double frequency = most_doubtful(earlier);
      surprise = difference(solve(frequency), model_.at(frequency));
      confirmed = surprise < tolerance_ ? confirmed + 1 : 0;
      earlier = [model = model_](double f) { return model.at(f); };
    }
    refit();
    return std::nullopt;
  }

  ComplexMatrix impedance(double frequency) const {
    if (solved_.contains(frequency)) return solved_.at(frequency);
    return frequency < long_waves_below_ ? long_wave(frequency) : model_.at(frequency);
  }

  /// The damped resonances of the fit.
  std::vector<Resonance> poles() const {
    std::vector<Resonance> found;
    for (const Complex pole : model_.poles) {
      const double quality = std::abs(pole) / (2 * std::abs(pole.real()));
      if (pole.imag() > 0 && quality > 1) found.push_back({std::abs(pole) / (2 * pi), quality, {}});
    }
    std::ranges::sort(found, {}, &Resonance::frequency);
    return found;
  }

 private:
  /// Steps down from the top of the band until retardation is too small to need a solve.
  void find_long_waves() {
    double frequency = dense_.back();
    while (difference(solve(frequency), waves_.long_wave_limit(frequency)) > tolerance_ / 10 &&
           frequency > dense_.back() / 200)
      frequency /= 2.5;
    long_waves_below_ = frequency;
    retardation_ = solve(frequency) - waves_.long_wave_limit(frequency);
  }

  /// What little is left of retardation fades with the third power of frequency.
  ComplexMatrix long_wave(double frequency) const {
    return waves_.long_wave_limit(frequency) +
           retardation_ * std::pow(frequency / long_waves_below_, 3);
  }

  void refit() {
    fitting::ImpedanceData data{{}, {}, statics_.r_dc, statics_.elastance, {}};
    if (data.elastance.isZero(0)) data.elastance = {};
    for (const double frequency : dense_) {
      if (frequency < 0.99 * long_waves_below_) data.frequencies.push_back(frequency);
    }
    for (const auto& entry : solved_) {
      if (entry.first >= long_waves_below_) data.frequencies.push_back(entry.first);
    }
    for (const double frequency : data.frequencies) data.z.push_back(impedance(frequency));
    model_ = fitting::fit_impedance(data).model;
  }

  /// Where the last two models differ most, with a leaning towards wide gaps between the solves.
  double most_doubtful(const ImpedanceFunction& earlier) const {
    constexpr int steps = 16;
    double best = 0, highest = -1;
    for (auto low = solved_.find(long_waves_below_); std::next(low) != solved_.end(); ++low) {
      const double from = low->first, width = std::next(low)->first - from;
      for (int step = 1; step < steps; ++step) {
        const double frequency = from + width * step / steps;
        const double gap = std::min(step, steps - step) * width / steps / dense_.back();
        const double doubt =
            gap * (difference(model_.at(frequency), earlier(frequency)) + tolerance_ / 10);
        if (doubt > highest) highest = doubt, best = frequency;
      }
    }
    return best;
  }

  FullWave waves_;
  const std::vector<double>& dense_;
  const StageClock& clock_;
  const Solution& statics_;
  double tolerance_, long_waves_below_ = 0;
  std::map<double, ComplexMatrix> solved_;
  ComplexMatrix retardation_;
  fitting::RationalModel model_;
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
  const Model& model = q.d.model;
  AdaptiveSweep sweep(q, dense, clock, solution);
  if (model.solver == Solver::direct || model.frequencies.size() <= few_frequencies) {
    for (const double frequency : model.frequencies) sweep.solve(frequency);
  }
  if (const auto surprise = sweep.converge()) {
    solution.warnings.push_back(fmt::format(
        "after {} full-wave solves, Z between them is still uncertain by {:.2g} %. Lower the top "
        "of `frequencies`, or set `solver: direct` to solve at each of them.",
        most_solves, 100 * *surprise));
  }
  const ImpedanceFunction impedance = [&](double f) { return sweep.impedance(f); };
  solution.resonances = moved(solution.resonances, sweep.poles(), dense.back());
  solution.requested = sample(impedance, model.frequencies);
  // An image must be sampled where its original was.
  const bool paired = model.boundary.kind == BoundaryKind::dual_image;
  solution.dense = sample(
      impedance, paired ? dense : fitting_frequencies(dense.front(), dense.back(), sweep.poles()));
}

}  // namespace stray
