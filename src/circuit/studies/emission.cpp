// By the substitution theorem, the low switch becomes a source of its trapezoidal voltage, and the
// high switch one of its trapezoidal current. The rest is linear, and is solved harmonic by
// harmonic.
#include <fmt/core.h>

#include "circuit/studies/half_bridge.h"
#include "circuit/studies/mesh_circuit.h"
#include "circuit/studies/receiver.h"
#include "circuit/studies/studies.h"
#include "driver/circuit_graph.h"
#include "driver/study_currents.h"
#include "problem/bounds.h"
#include "problem/constants.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

using Signal = EmissionResult::Signal;

/// The receivers' voltages. The rows are the differential and the common mode, and the columns are
/// for the high switch's current and for the low switch's voltage.
using ModeMatrix = Eigen::Matrix2cd;

/// The peak phasor of a harmonic of a pulse, which runs from `first` to `last` between its edges.
/// For straight pieces it is −2 / (T ω²) Σ (change of slope) exp(−jωt).
std::complex<double> pulse_harmonic(const EmissionStudy& study, int number, double first,
                                    double last) {
  const double width = study.duty / study.frequency, omega = angular(number * study.frequency);
  const std::array times{-study.rise_time / 2, study.rise_time / 2, width - study.fall_time / 2,
                         width + study.fall_time / 2};
  const std::array values{0.0, first, last, 0.0};
  std::complex<double> sum = 0;
  for (size_t k = 0; k < 3; ++k) {
    if (times[k + 1] > times[k])
      sum += (values[k + 1] - values[k]) / (times[k + 1] - times[k]) *
             (std::polar(1.0, -omega * times[k]) - std::polar(1.0, -omega * times[k + 1]));
  }
  return -2 * study.frequency / (omega * omega) * sum;
}

Eigen::Vector2cd source_harmonics(const EmissionStudy& study, int number) {
  const HalfBridge& bridge = study.bridge;
  return {pulse_harmonic(study, number, bridge.current - study.ripple / 2,
                         bridge.current + study.ripple / 2),
          pulse_harmonic(study, number, bridge.voltage, bridge.voltage)};
}

/// The converter between its two LISNs. Its loads are the low switch's devices, the LISNs, and then
/// the output capacitances of the high switch.
class EmissionBench {
 public:
  EmissionBench(const Extraction& extraction, const EmissionStudy& study, const SwitchPair& pair,
                const Port& supply, MeshCircuit::Metal metal)
      : lisn_(study.lisn) {
    const CircuitGraph graph(extraction.problem, extraction.solution);
    std::vector<Port> loads;
    std::vector<int> sources;
    const auto add = [&](Branch ends, const PartImpedance& z) {
      loads.push_back({.from = ends.from, .to = ends.to}), loads_.push_back(z);
      return graph.edge_count() + static_cast<int>(loads.size()) - 1;
    };
    const auto package_of = [&](const SwitchDevice& device) {
      return metal == MeshCircuit::Metal::ideal ? device.part->package_inductance : 0;
    };
    for (const SwitchDevice& device : pair.switches[1])
      sources.push_back(add(device.die, {device.part->impedance.resistance,
                                         device.part->impedance.inductance + package_of(device)}));
    first_lisn_ = std::ssize(loads);
    lisn_edge_ = add({supply.from, reference_terminal}, {});
    add({supply.to, reference_terminal}, {});
    for (const SwitchDevice& device : pair.switches[0]) {
      if (device.part->coss)
        add(device.die, {study.bridge.damping, package_of(device), 1 / *device.part->coss});
    }
    const auto [forest, loops] = graph.in_states(pair.states, loads);
    Eigen::VectorXd route = Eigen::VectorXd::Zero(loops.routes.rows());
    for (const SwitchDevice& device : pair.switches[0])
      route += forest.route({device.die.to, device.die.from}).value() /
               static_cast<double>(pair.switches[0].size());
    // Loads join the forest before capacitors do. So a buck's current is routed through the LISNs,
    // and a boost's low switch closes a loop with them.
    const auto at_dc = loops.routes.leftCols(loops.at_dc);
    is_connected = route[lisn_edge_] != 0 || at_dc.row(lisn_edge_).cwiseAbs().sum() > 0;
    circuit_.emplace(extraction, loops, route, std::move(sources), metal);
  }

  ModeMatrix transfer(double frequency) const {
    const LisnAtFrequency lisn = lisn_at(lisn_, frequency);
    Eigen::VectorXcd loads(loads_.size());
    for (Eigen::Index k = 0; const PartImpedance& load : loads_) loads[k++] = load.at(frequency);
    loads.segment<2>(first_lisn_).setConstant(lisn.impedance);
    const MeshCircuit::Response response = circuit_->at(frequency, loads);
    ModeMatrix lines;
    lines.col(0) = response.of_routes.block<2, 1>(lisn_edge_, 0);
    lines.col(1) = -response.of_sources.middleRows<2>(lisn_edge_).rowwise().sum();
    return lisn.transfer / 2.0 * ModeMatrix{{1, -1}, {1, 1}} * lines;
  }

  bool is_connected;  ///< whether current can pass from the supply to the parts

 private:
  EmissionStudy::Lisn lisn_;
  std::vector<PartImpedance> loads_;
  Eigen::Index first_lisn_, lisn_edge_;
  std::optional<MeshCircuit> circuit_;
};

/// The transfer at the first `count` harmonics. Where they lie close, it is interpolated between
/// some of them, which are bisected until the middle one agrees.
std::vector<ModeMatrix> harmonic_transfers(const EmissionBench& bench, double spacing, int count) {
  // Chosen: the widest relative step, the relative error, and a transfer that is only rounding.
  constexpr double widest_step = 0.04, tolerance = 0.003, rounding = 1e-13;
  std::vector<ModeMatrix> all(count + 1);
  const auto between_ends = [&](int low, int high, int number) -> ModeMatrix {
    return all[low] + (all[high] - all[low]) * (1.0 * (number - low) / (high - low));
  };
  std::vector<std::pair<int, int>> gaps;
  all[1] = bench.transfer(spacing);
  for (int low = 1, high = 1; low < count; low = high) {
    high = std::min(count, low + 1 + static_cast<int>(widest_step * low));
    all[high] = bench.transfer(high * spacing);
    gaps.emplace_back(low, high);
  }
  while (!gaps.empty()) {
    const auto [low, high] = gaps.back();
    gaps.pop_back();
    if (high - low < 2) continue;
    const int middle = (low + high) / 2;
    all[middle] = bench.transfer(middle * spacing);
    if (((all[middle] - between_ends(low, high, middle)).array().abs() >
         tolerance * all[middle].array().abs() + rounding)
            .any()) {
      gaps.insert(gaps.end(), {{low, middle}, {middle, high}});
      continue;
    }
    for (int k = low + 1; k < high; ++k)
      all[k] = k < middle ? between_ends(low, middle, k) : between_ends(middle, high, k);
  }
  all.erase(all.begin());
  return all;
}

/// At these repetition rates a quasi-peak detector reads nearly the peak, and never more.
void judge_harmonic(const EmissionStudy& study, double frequency,
                    const std::array<ReceiverReading, 4>& readings, EmissionResult& emission) {
  for (const LimitSegment& segment : study.limits) {
    const double limit = limit_at(segment, frequency);
    if (std::isinf(limit)) continue;
    const auto reading = [&](Signal signal) {
      return segment.detector == LimitSegment::average ? readings[signal].average
                                                       : readings[signal].peak;
    };
    for (const Signal line : {Signal::plus, Signal::minus}) {
      if (limit - reading(line) < emission.margin_db())
        emission.worst = {frequency, reading(line), limit, segment.detector, line};
    }
    for (const Signal mode : {Signal::dm, Signal::cm}) {
      double& missing = emission.missing_db[mode - Signal::dm];
      missing = std::max(missing, reading(mode) - limit);
    }
    // A second-order filter falls by 40 dB in a decade.
    if (const double needed = reading(Signal::dm) + emission_reserve_db - limit; needed > 0)
      emission.filter_corner = std::min(emission.filter_corner.value_or(HUGE_VAL),
                                        frequency * std::pow(10, -needed / 40));
  }
}

EmissionResult spectrum_of(const EmissionStudy& study, const std::vector<ModeMatrix>& transfers,
                           int count) {
  std::array<Eigen::VectorXcd, 4> amplitudes;
  amplitudes.fill(Eigen::VectorXcd(transfers.size()));
  for (int k = 0; const ModeMatrix& transfer : transfers) {
    const Eigen::Vector2cd modes = transfer * source_harmonics(study, k + 1);
    amplitudes[Signal::dm][k] = modes[0], amplitudes[Signal::cm][k] = modes[1];
    ++k;
  }
  amplitudes[Signal::plus] = amplitudes[Signal::cm] + amplitudes[Signal::dm];
  amplitudes[Signal::minus] = amplitudes[Signal::cm] - amplitudes[Signal::dm];
  EmissionResult emission;
  for (int number = 1; number <= count; ++number) {
    std::array<ReceiverReading, 4> readings{};
    for (size_t k = 0; k < readings.size(); ++k) {
      readings[k] = receiver_reading(amplitudes[k], number, study.frequency);
      emission.dbuv[k].push_back(readings[k].peak);
    }
    emission.average_dbuv.push_back(
        std::max(readings[Signal::plus].average, readings[Signal::minus].average));
    judge_harmonic(study, emission.frequencies.emplace_back(number * study.frequency), readings,
                   emission);
  }
  return emission;
}

/// The layout carries a harmonic if the same parts on ideal wires pass less than half of it.
EmissionResult::Path path_of(const ModeMatrix& solved, const ModeMatrix& ideal,
                             const Eigen::Vector2cd& sources) {
  using enum EmissionResult::Path;
  const Eigen::Vector2d modes = (solved * sources).cwiseAbs();
  if (std::abs(solved(1, 1) * sources[1]) > modes.maxCoeff() / 2) return switch_node;
  if (modes[1] > modes[0]) return ground_bounce;
  return std::abs((ideal * sources)[0]) < modes[0] / 2 ? layout : parts;
}

bool has_path_to_ref(const Problem& problem) {
  return problem.physics != Physics::mqs ||
         std::ranges::any_of(problem.assembly.paths, [](const PartPath& path) {
           return path.from == reference_terminal || path.to == reference_terminal;
         });
}

}  // namespace

void StudyRun::operator()(const EmissionStudy& study) const {
  const SwitchPair pair(extraction, study.bridge);
  const Port& supply = extraction.excited.ports[port_named(extraction.excited, study.supply)];
  if (supply.loop >= 0)
    throw InputError(quote(supply.name) +
                     " is a loop. Name a port on the supply's connector, from `ports`.");
  if (pair.switches[0][0].die.to == inner_switch_node)
    throw InputError(
        "one part holds both switches, so the switch node's copper is not in the loop. Put a "
        "terminal on its pad, and name that as `switch_node`.");
  double top = 0;
  for (const LimitSegment& segment : study.limits) top = std::max(top, segment.frequencies[1]);
  require_band(top, "of the limits");
  if (top / study.frequency > most::harmonics)
    throw InputError(
        fmt::format("there are more than the limit of {} harmonics. Give limits that end lower.",
                    most::harmonics));
  const auto count = static_cast<int>(top / study.frequency + 1e-9);
  if (count == 0)
    throw InputError("the switching frequency is above all of the limits. Check `frequency`.");

  const EmissionBench bench(extraction, study, pair, supply, MeshCircuit::Metal::solved);
  if (!bench.is_connected)
    throw InputError("no part joins the port " + quote(supply.name) +
                     " to the converter. List the fuse, the filter and any other part in the "
                     "supply's path under `parts`.");
  const std::vector<ModeMatrix> transfers =
      harmonic_transfers(bench, study.frequency, count + harmonics_in_filter(top, study.frequency));
  EmissionResult emission = spectrum_of(study, transfers, count);
  if (emission.worst) {
    const auto number = static_cast<int>(std::lround(emission.worst->frequency / study.frequency));
    const EmissionBench on_wires(extraction, study, pair, supply, MeshCircuit::Metal::ideal);
    emission.worst->path =
        path_of(transfers[number - 1], on_wires.transfer(emission.worst->frequency),
                source_harmonics(study, number));
  }
  result.passes = emission.margin_db() >= 0;
  if (!has_path_to_ref(extraction.problem)) {
    if (*result.passes)
      throw InputError(
          "the differential mode passes, but `physics: mqs` has no capacitance, so the common mode "
          "is not known. Remove that key, or give the switch node's capacitance as a part to "
          "`ref`.");
    result.assumptions.push_back(
        name +
        ": there is no common mode, since `physics: mqs` has no capacitance. Remove that key.");
  } else if (!extraction.problem.chassis && extraction.problem.physics != Physics::mqs) {
    result.assumptions.push_back(
        name + ": the common mode is that of a board far from any metal. Set `chassis`.");
  }
  if (!pair.switches[0][0].part->coss)
    result.assumptions.push_back(fmt::format("{}: the loop does not ring. Set `parts.{}.coss`.",
                                             name, pair.switches[0][0].part->name));
  result.found = std::move(emission);
}

}  // namespace stray
