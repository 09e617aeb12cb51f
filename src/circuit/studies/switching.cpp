// Runs the double-pulse test, reads its waveforms, and tries snubbers in it.
#include <fmt/core.h>
#include <omp.h>

#include <boost/math/tools/minima.hpp>
#include <future>

#include "circuit/studies/double_pulse.h"
#include "circuit/studies/studies.h"
#include "driver/sampling.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

/// One run of the test.
class PulseRun {
 public:
  PulseRun(const DoublePulse& test, Ngspice& ngspice, const std::string& body)
      : test_(test), vectors_(ngspice.run(body, test.windows[1].end)), time_(vectors_.at("time")) {}

  /// The highest of a switch's devices.
  double peak(int side, int edge) const { return highest(DoublePulse::voltage_of, side, edge); }
  double peak(int side) const { return std::max(peak(side, 0), peak(side, 1)); }
  double peak() const { return std::max(peak(0), peak(1)); }

  double highest_gate_voltage(int side) const {
    return std::max(highest(DoublePulse::gate_of, side, 0), highest(DoublePulse::gate_of, side, 1));
  }

  /// The mean of the active switch's voltage over the period before a time.
  double settled_voltage(double end) const {
    const std::vector<double>& volts = vectors_.at(DoublePulse::voltage_of(test_.active, 0));
    return integral(end - test_.period, end, [&](size_t k) { return volts[k]; }) / test_.period;
  }

  /// The highest line in the spectrum of a switch's voltage, from its peak to the window's end.
  std::optional<double> ring_frequency(int side, double least_amplitude) const {
    // Chosen: how far from the expected frequency it is looked for.
    constexpr double reach = 4;
    constexpr int per_decade = 100, bits = 16;
    const DoublePulse::Window& window = test_.windows[side == test_.active ? 0 : 1];
    const std::vector<double>& volts = vectors_.at(DoublePulse::voltage_of(side, 0));
    const double start = time_[std::max_element(volts.begin() + index_at(window.start),
                                                volts.begin() + index_at(window.edge_end)) -
                               volts.begin()];
    // The taper keeps the end of the window from shifting the line.
    const auto taper = [&](size_t k) {
      return 1 + std::cos(angular(0.5) * (time_[k] - start) / (window.end - start));
    };
    const double weight = integral(start, window.end, taper),
                 mean = integral(start, window.end, [&](size_t k) { return taper(k) * volts[k]; }) /
                        weight;
    const auto size_at = [&](double frequency) {
      return 2 / weight * std::abs(integral(start, window.end, [&](size_t k) {
               return taper(k) * (volts[k] - mean) * std::polar(1.0, angular(frequency) * time_[k]);
             }));
    };
    const double expected =
        std::sqrt(std::ranges::max(test_.coss) / test_.coss[side]) / test_.period;
    const std::vector<double> tried = log_spaced(expected / reach, expected * reach, per_decade);
    std::vector<double> sizes(tried.size());
    std::ranges::transform(tried, sizes.begin(), size_at);
    // A slow swing between the capacitors may be larger at the low end, but is no line there.
    size_t best = 0;
    for (size_t k = 1; k + 1 < sizes.size(); ++k) {
      if (sizes[k] > std::max({sizes[k - 1], sizes[k + 1], least_amplitude}) &&
          (best == 0 || sizes[k] > sizes[best]))
        best = k;
    }
    if (best == 0) return std::nullopt;
    return expected * boost::math::tools::brent_find_minima(
                          [&](double ratio) { return -size_at(ratio * expected); },
                          tried[best - 1] / expected, tried[best + 1] / expected, bits)
                          .first;
  }

  /// What the active switch takes in at an edge, without its loss in conduction. The energy that
  /// still rings to and fro is averaged out over the last periods.
  double energy(int edge, double supply) const {
    constexpr double averaged_periods = 4, on_share = 0.1;
    const DoublePulse::Window& window = test_.windows[edge];
    double sum = 0;
    for (size_t device = 0; device < test_.pair.switches[test_.active].size(); ++device) {
      const std::vector<double>&volts = vectors_.at(DoublePulse::voltage_of(test_.active, device)),
            &amperes = vectors_.at(DoublePulse::current_of(test_.active, device));
      const auto watts = [&](size_t k) {
        const double fade =
            std::min((window.end - time_[k]) / (averaged_periods * test_.period), 1.0);
        return fade * (volts[k] * amperes[k] -
                       (std::abs(volts[k]) < on_share * supply ? volts[0] * amperes[0] : 0));
      };
      sum += integral(window.start, window.end, watts);
    }
    return sum;
  }

  SwitchWaveforms waveforms() const {
    return {
        time_,
        {vectors_.at(DoublePulse::voltage_of(0, 0)), vectors_.at(DoublePulse::voltage_of(1, 0))}};
  }

 private:
  std::ptrdiff_t index_at(double time) const {
    return std::min(std::ranges::lower_bound(time_, time) - time_.begin(), std::ssize(time_) - 1);
  }

  double highest(std::string (*name)(int, size_t), int side, int edge) const {
    double most = -HUGE_VAL;
    for (size_t device = 0; device < test_.pair.switches[side].size(); ++device) {
      const auto values = vectors_.at(name(side, device)).begin();
      most = std::max(most, *std::max_element(values + index_at(test_.windows[edge].start),
                                              values + index_at(test_.windows[edge].end) + 1));
    }
    return most;
  }

  /// By the trapezoidal rule, of a function of the sample's number.
  template <class Function>
  std::invoke_result_t<Function, size_t> integral(double from, double to,
                                                  const Function& value) const {
    std::invoke_result_t<Function, size_t> sum = 0;
    const std::ptrdiff_t first = index_at(from), last = index_at(to);
    for (std::ptrdiff_t k = first; k <= last; ++k)
      sum += value(k) * (time_[std::min(k + 1, last)] - time_[std::max(k - 1, first)]) / 2.0;
    return sum;
  }

  const DoublePulse& test_;
  SpiceVectors vectors_;
  std::vector<double> time_;
};

/// A peak means nothing if the switch never switched.
void require_switching(const DoublePulse& test, const PulseRun& run, double supply) {
  const std::string& name = test.pair.names[test.active];
  const auto is_on = [&](double time) { return run.settled_voltage(time) < supply / 4; };
  if (!is_on(test.windows[0].start) || !is_on(test.windows[1].end))
    throw InputError(name +
                     " does not turn on fully in the deck. Check the `current`, its `resistance`, "
                     "and for a maker's model the `on_voltage` and its `pins`.");
  if (run.settled_voltage(test.windows[0].end) < 0.7 * supply)
    throw InputError(name +
                     " does not block the supply in the deck. Check the `voltage`, and for a "
                     "maker's model the `off_voltage` and its `pins`.");
}

/// A variant of the deck that does not converge leaves the result of the plain one standing.
std::optional<PulseRun> try_run(const DoublePulse& test, Ngspice ngspice, const std::string& body) {
  try {
    return PulseRun(test, ngspice, body);
  } catch (const StudyFailure&) {
    return std::nullopt;
  }
}

double nearest_in_e12(double value) {
  constexpr std::array series{10, 12, 15, 18, 22, 27, 33, 39, 47, 56, 68, 82, 100};
  const int power = static_cast<int>(std::floor(std::log10(value))) - 1;
  const int digits = std::ranges::min(
      series, {}, [&](int own) { return std::abs(std::log10(own / value) + power); });
  return *to_number(fmt::format("{}e{}", digits, power));
}

/// Middlebrook's damping of an LC circuit with the capacitance n C: the best resistance is
/// √(L / C) √((2 + n)(4 + 3n) / (2n² (4 + n))). It goes across each switch that overshoots by at
/// least half as much as the worst.
DoublePulse::Snubbers snubbers_for(const DoublePulse& test, const SwitchingResult& found,
                                   const PulseRun& plain, double supply, double n) {
  const int worst = plain.peak(0) > plain.peak(1) ? 0 : 1;
  const double impedance =
      1 /
      angular(found.switches[worst].ring_frequency.value_or(1 / test.period) * test.coss[worst]);
  const auto needs_one = [&](int side) {
    return side == worst || plain.peak(side) - supply > (plain.peak() - supply) / 2;
  };
  return {nearest_in_e12(impedance * std::sqrt((2 + n) * (4 + 3 * n) / (2 * n * n * (4 + n)))),
          nearest_in_e12(n * test.coss[worst]),
          {needs_one(0), needs_one(1)}};
}

std::string as_comments(const std::string& lines) {
  std::string text = "* Remove the * from these lines to add the snubber\n";
  for (const std::string_view line : split_lines(lines))
    text += line.empty() ? "" : fmt::format("* {}\n", line);
  return text;
}

/// Takes the smallest snubber that removes a good share of the overshoot, or else the best. Returns
/// its lines for the deck.
std::string add_snubber(const DoublePulse& test, const std::string& body, const PulseRun& plain,
                        double supply, const Ngspice& ngspice, SwitchingResult& found) {
  // Chosen: the capacitances to try, in multiples of the switch's, and the share.
  constexpr std::array ratios{3.0, 10.0};
  constexpr double good_share = 0.2;
  std::string best;
  for (const double ratio : ratios) {
    const DoublePulse::Snubbers snubbers = snubbers_for(test, found, plain, supply, ratio);
    const std::string lines = test.snubber_lines(snubbers);
    const auto run = try_run(test, ngspice, lines + body);
    if (!run || run->peak() >= (found.snubber ? found.snubber->peak_voltage : plain.peak()))
      continue;
    found.snubber = {snubbers.resistance,
                     snubbers.capacitance,
                     {},
                     run->peak(),
                     snubbers.capacitance * supply * supply,
                     run->waveforms()};
    for (const int side : {0, 1}) {
      if (snubbers.across[side]) found.snubber->across.push_back(test.pair.names[side]);
    }
    best = as_comments(lines);
    if (plain.peak() - run->peak() > good_share * (plain.peak() - supply)) break;
  }
  return best;
}

}  // namespace

void StudyRun::operator()(const SwitchingStudy& study) const {
  // Chosen, relative: a ringing that is more than noise, and a range of L that is worth a run.
  constexpr double least_ringing = 2e-5, least_range = 0.02;
  const double supply = study.bridge.voltage;
  Ngspice ngspice(
      std::ranges::any_of(extraction.problem.assembly.parts,
                          [](const CircuitPart& part) { return part.spice.has_value(); }));
  const DoublePulse test(extraction, study, ngspice);
  // Chosen. The inductance of metal hardly changes over a further decade.
  constexpr double beyond_band = 10;
  require_band(1 / (beyond_band * test.period), "that the ringing needs");
  const std::string body = test.body();
  result.deck = ngspice.deck(body);
  std::future<std::optional<PulseRun>> with_highest_l;
  const LoopResult& loop = *test.pair.solved;
  if (const double more = loop.l_range[1] - loop.l; more > least_range * loop.l)
    with_highest_l = std::async(
        omp_get_max_threads() > 1 ? std::launch::async : std::launch::deferred,
        [&test, ngspice, deck = test.body(more)] { return try_run(test, ngspice, deck); });
  const PulseRun plain(test, ngspice, body);
  result.deck = ngspice.deck(body);
  require_switching(test, plain, supply);

  SwitchingResult found{
      .active = test.active, .peak_voltage = plain.peak(), .waveforms = plain.waveforms()};
  for (const int side : {0, 1})
    found.switches[side] = {test.pair.names[side],
                            {plain.peak(side, 0), plain.peak(side, 1)},
                            plain.ring_frequency(side, least_ringing * supply)};
  if (test.has_gate(1 - test.active))
    found.gate_bounce = plain.highest_gate_voltage(1 - test.active) - study.gate->off_voltage;
  if (test.has_gate(test.active))
    found.energies = {plain.energy(0, supply), plain.energy(1, supply)};
  result.deck = ngspice.deck(add_snubber(test, body, plain, supply, ngspice, found) + body);
  if (const auto run = with_highest_l.valid() ? with_highest_l.get() : std::nullopt)
    found.peak_with_highest_l = run->peak();

  if (!test.has_gate(test.active)) {
    if (!study.rise_time)
      assume("the voltage's edge at turn-on takes as long as `fall_time`", "rise_time");
    if (!study.fall_time)
      assume("the current's fall at turn-off takes as long as `rise_time`", "fall_time");
    if (study.bridge.damping == 0)
      assume("`coss` has no loss, so the ringing lasts longer than on a real board", "damping");
  }
  if (study.max_voltage) result.passes = found.peak_voltage <= *study.max_voltage;
  result.found = std::move(found);
}

}  // namespace stray
