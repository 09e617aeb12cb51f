#include <doctest/doctest.h>

#include <functional>
#include <numbers>
#include <random>

#include "helpers/near.h"
#include "stray/error.h"
#include "stray/fitting/fit_scattering.h"

using namespace stray::fitting;
using stray::testing::near;

namespace {

using Phasor = std::complex<double>;
using Phasors = Eigen::MatrixXcd;
using Circuit = std::function<Phasors(Phasor s)>;

std::vector<double> log_sweep(double from, double to, int count) {
  std::vector<double> frequencies;
  for (int k = 0; k < count; ++k)
    frequencies.push_back(from * std::pow(to / from, k / std::max(count - 1.0, 1.0)));
  return frequencies;
}

Phasor s_at(double frequency) {
  return {0, 2 * std::numbers::pi * frequency};
}

Network sampled(Parameter parameter, const Circuit& circuit, const std::vector<double>& frequencies,
                double noise = 0) {
  Network network{parameter, frequencies};
  for (const double frequency : frequencies) network.values.push_back(circuit(s_at(frequency)));
  network.references.assign(network.values[0].rows(), 50);
  network = convert(network, Parameter::s);
  std::mt19937 random(3);
  std::normal_distribution<double> normal(0, 1 / std::numbers::sqrt2);
  for (Phasors& s : network.values) {
    for (Phasor& entry : s.reshaped()) entry += noise * Phasor{normal(random), normal(random)};
  }
  return network;
}

Phasors model_as(Parameter parameter, const ScatteringFit& fit, double frequency) {
  return convert({Parameter::s, {frequency}, {fit.model.at(frequency)}, fit.data.references},
                 parameter)
      .values[0];
}

Phasor real_capacitor(Phasor s, double farads) {
  return 1.0 / (0.05 + s * 8e-9 + 1.0 / (s * farads));
}

/// Admittances of the line from p1 to p2 and the neutral from p3 to p4, each with 0.15 Ω.
Circuit mains_filter(double henries, double x_farads, double y_farads) {
  return [=](Phasor s) -> Phasors {
    const Phasors common{{1}, {-1}, {1}, {-1}}, differential{{1}, {-1}, {-1}, {1}},
        across{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}, to_earth{{0, 0}, {1, 0}, {0, 0}, {0, 1}};
    const Phasor core = 1.0 / (1.0 / (s * henries) + 1 / (4e6 * henries)),
                 leakage = 0.15 + s * henries / 200.0;
    return common * common.transpose() * (0.5 / (leakage + 2.0 * core)) +
           differential * differential.transpose() * (0.5 / leakage) +
           across * across.transpose() * real_capacitor(s, x_farads) +
           to_earth * to_earth.transpose() * real_capacitor(s, y_farads);
  };
}

Circuit one_port_of(const std::function<Phasor(Phasor)>& impedance) {
  return [=](Phasor s) { return Phasors::Constant(1, 1, impedance(s)); };
}

/// S parameters of a matched line of 2 ns.
Phasors cable(Phasor s) {
  const Phasor through = std::exp(-s * 2e-9 - std::sqrt(s * 1e-13));
  return Phasors{{0, through}, {through, 0}};
}

}  // namespace

TEST_CASE("a measured mains filter leaks at 50 Hz what its Y capacitors do") {
  for (const auto& [henries, x_farads, y_farads, from] : {std::array{3e-3, 680e-9, 6.8e-9, 1e4},
                                                          {20e-3, 470e-9, 2.2e-9, 9e3},
                                                          {5e-3, 1e-6, 1e-8, 1e3},
                                                          {10e-3, 220e-9, 4.7e-9, 1e5}}) {
    const double first_frequency = from;
    CAPTURE(first_frequency);
    const ScatteringFit fit = fit_scattering(sampled(
        Parameter::y, mains_filter(henries, x_farads, y_farads), log_sweep(from, 3e7, 141), 5e-4));
    CHECK(fit.passive);
    CHECK(fit.rms_error < 7e-4);
    // With 1 V on the line and the neutral earthed, one Y capacitor and both X capacitors charge.
    const Eigen::VectorXcd currents =
        model_as(Parameter::y, fit, 50) * Eigen::Vector4cd(1, 1, 0, 0);
    CHECK(std::abs(currents.sum()) == near(std::abs(s_at(50)) * y_farads, 0.15));
    CHECK(std::abs(currents.head(2).sum()) == near(std::abs(s_at(50)) * 2 * x_farads, 0.05));
    CHECK(fit.dc_paths.value().size() == 2);
    if (from < 1e5) CHECK(100 * (1 / fit.model.at(0)(1, 0).real() - 1) == near(0.15, 0.1));
  }
}

TEST_CASE("a pi filter that was measured in its stop band conducts at DC, and does not leak") {
  const Circuit pi_filter = [](Phasor s) {
    const Phasor coil = 1.0 / (0.2 + s * 47e-6), shunt = real_capacitor(s, 1e-7);
    return Phasors{{coil + shunt, -coil}, {-coil, coil + shunt}};
  };
  const Network data = sampled(Parameter::y, pi_filter, log_sweep(1.5e5, 1e8, 141), 3e-4);
  const ScatteringFit fit = fit_scattering(data);
  CHECK(fit.model.at(0)(1, 0).real() > 0.99);
  CHECK(std::abs(model_as(Parameter::y, fit, 50).sum()) == near(std::abs(s_at(50)) * 2e-7, 0.05));
  CHECK(100 * (1 / fit_scattering(data, {.r_dc = 0.2}).model.at(0)(1, 0).real() - 1) ==
        near(0.2, 1e-3));
}

TEST_CASE("conductors at a few frequencies keep their R at DC and their L") {
  for (const Eigen::Index ports : {1, 3}) {
    const Phasors own = Phasors::Identity(ports, ports), shared = Phasors::Ones(ports, ports);
    for (const int count : {1, 2, 4, 7}) {
      CAPTURE(ports);
      CAPTURE(count);
      // The skin effect sets in only where the samples are enough to show it.
      const Circuit bars = [&](Phasor s) -> Phasors {
        const Phasor skin = count < 4 ? 0 : 0.004 * s / (s + 2e6) + 0.015 * s / (s + 4e7);
        return (0.002 + skin + s * 8e-9) * own + s * 3e-9 * shared;
      };
      const ScatteringFit fit =
          fit_scattering(sampled(Parameter::z, bars, log_sweep(1e4, 1e7, count)));
      CHECK(fit.passive);
      CHECK(model_as(Parameter::z, fit, 0)(0, 0).real() == near(0.002, 0.02));
      for (const double frequency : {3e3, 5e4, 2e6}) {
        const Phasors exact = bars(s_at(frequency));
        CHECK((model_as(Parameter::z, fit, frequency) - exact).norm() < 0.03 * exact.norm());
      }
    }
  }
}

TEST_CASE("bus bars whose sweep starts in the skin effect keep their microohms at DC") {
  for (const Eigen::Index ports : {2, 9}) {
    const Circuit bars = [&](Phasor s) -> Phasors {
      const Phasor root = std::sqrt(s / 4e3);
      return (5e-5 * root / std::tanh(root) + s * 1e-8) * Phasors::Identity(ports, ports) +
             s * 2e-8 * Phasors::Ones(ports, ports);
    };
    const ScatteringFit fit = fit_scattering(sampled(Parameter::z, bars, log_sweep(1e3, 1e9, 61)));
    CAPTURE(ports);
    CHECK(fit.dc_paths.value().size() == ports);
    CHECK(model_as(Parameter::z, fit, 0)(0, 0).real() == near(5e-5, 0.1));
    CHECK(std::abs(model_as(Parameter::z, fit, 50)(0, 0) / bars(s_at(50))(0, 0) - 1.0) < 0.1);
  }
}

TEST_CASE("a cable with too few samples is refused, and the band in the message is a cure") {
  std::vector<double> even;
  for (int k = 1; k <= 24; ++k) even.push_back(2.1e8 * k);
  CHECK_THROWS_WITH_AS(fit_scattering(sampled(Parameter::s, cable, even)),
                       doctest::Contains("too few"), stray::InputError);
  CHECK_THROWS_WITH(fit_scattering(sampled(Parameter::s, cable, {1e9})),
                    doctest::Contains("too few"));
  const Network data = sampled(Parameter::s, cable, log_sweep(1e6, 2e10, 61));
  CHECK_THROWS_WITH(fit_scattering(data), doctest::Contains("--to 529.6MHz"));
  const ScatteringFit fit = fit_scattering(data, {.from = 2e6, .to = 529.6e6});
  CHECK(fit.data.frequencies.front() == data.frequencies[5]);
  CHECK(fit.data.frequencies.back() == near(529.6e6, 1e-3));
  CHECK((fit.model.at(4.1e8) - cable(s_at(4.1e8))).norm() < 1e-3);
  CHECK(fit_scattering(data, {.order = 4}).model.order() == 4);
  CHECK_THROWS_WITH(fit_scattering(data, {.from = 3e10}), doctest::Contains("no sample lies"));
}

TEST_CASE("a capacitor whose data start above its resonance blocks") {
  const Circuit capacitor =
      one_port_of([](Phasor s) { return 0.004 + s * 1e-9 + 1.0 / (s * 1e-4); });
  const Part part =
      fit_scattering(sampled(Parameter::z, capacitor, log_sweep(2e6, 1e9, 61))).part.value();
  CHECK(std::isinf(part.r_dc));
  CHECK(part.capacitance.value_or(0) == near(1e-4, 0.01));
  CHECK(part.inductance.value_or(0) == near(1e-9, 0.01));
}

TEST_CASE("where a core's loss hides R at DC, the fit asks for it") {
  const Circuit bead =
      one_port_of([](Phasor s) { return 0.04 + s * 2e-6 / (1.0 + std::pow(s / 2e8, 0.6)); });
  const Network data = sampled(Parameter::z, bead, log_sweep(1e6, 1e9, 101), 1e-4);
  CHECK_THROWS_WITH_AS(fit_scattering(data), doctest::Contains("--dc"), stray::InputError);
  const Part part = fit_scattering(data, {.r_dc = 0.04}).part.value();
  CHECK(part.r_dc == near(0.04));
  CHECK(part.max_error < 0.01);
  CHECK(fit_scattering(sampled(Parameter::z, bead, log_sweep(1e3, 1e9, 101))).part.value().r_dc ==
        near(0.04, 0.01));
}

TEST_CASE("a part whose reactance has the wrong sign is refused") {
  const Circuit mirrored = one_port_of([](Phasor s) { return 0.5 - s * 1e-5; });
  CHECK_THROWS_WITH_AS(fit_scattering(sampled(Parameter::z, mirrored, log_sweep(1e3, 1e7, 41))),
                       doctest::Contains("wrong sign"), stray::InputError);
}
