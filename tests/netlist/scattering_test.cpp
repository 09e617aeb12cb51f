#include <doctest/doctest.h>
#include <fmt/format.h>

#include "fitting/random_network.h"
#include "helpers/ngspice.h"
#include "helpers/spice_subset.h"
#include "stray/error.h"
#include "stray/fitting/fit_scattering.h"
#include "stray/netlist/writers.h"

using namespace stray::fitting;
using namespace stray::testing;
using Complex = std::complex<double>;

namespace {

double peak_gain(const RationalModel& model) {
  double peak = std::max(gain_of(model.at(0)), gain_of(model.constant));
  for (double frequency = 1e3; frequency < 1e13; frequency *= 1.003)
    peak = std::max(peak, gain_of(model.at(frequency)));
  return peak;
}

/// The largest voltage on any pin after a step of 1 V, with `load` on all pins but the first.
double step_response(const ScatteringFit& fit, const std::string& load) {
  const auto circuit = stray::netlist::scattering_circuit("n", fit.model, fit.data.references);
  std::string text = stray::netlist::spice_subcircuit(circuit), pins;
  CHECK(spice_subset_violations(text) == std::vector<std::string>{});
  std::vector<std::string> saved;
  for (int port = 0; port < fit.model.ports(); ++port) {
    pins += fmt::format(" p{}", port);
    saved.push_back(fmt::format("v(p{})", port));
    if (port > 0) text += fmt::format(fmt::runtime(load), port);
  }
  text += "X1" + pins + " 0 n\nV1 s 0 PULSE(0 1 0 0.2n 0.2n 1 2)\nRs s p0 1\n";
  double largest = 0;
  const Vectors result = ngspice(text, {"tran 50p 200n"}, saved)[0];
  for (const std::string& name : saved) {
    for (const Complex value : result.at(name)) largest = std::max(largest, std::abs(value));
  }
  return largest;
}

Network one_port(const std::function<Complex(Complex)>& impedance, bool with_dc) {
  Network network{Parameter::z, {}, {}, {50}};
  if (with_dc) network.frequencies.push_back(0);
  for (int k = 0; k <= 120; ++k) network.frequencies.push_back(1e3 * std::pow(10, k / 20.0));
  for (const double frequency : network.frequencies) {
    network.values.emplace_back(
        Eigen::MatrixXcd::Constant(1, 1, impedance({0, 2 * std::numbers::pi * frequency})));
  }
  return network;
}

}  // namespace

TEST_CASE("random passive networks with noise end passive and accurate, and stay bounded") {
  for (int ports = 1; ports <= 8; ++ports) {
    CAPTURE(ports);
    const double noise = ports % 3 == 0 ? 0 : std::pow(10, -2 - ports % 3);
    const ScatteringFit fit = fit_scattering(random_network(ports, 2 + ports, 250, noise, ports));
    CHECK(fit.rms_error < std::max(1e-5, 1.5 * noise));
    CHECK(fit.model.order() <= 2 * (2 + ports) + 8);
    CHECK(peak_gain(fit.model) <= 1 + 1e-9);
    for (const char* load :
         {"R{0} p{0} 0 1e9\n", "R{0} p{0} 0 1e-3\n", "C{0} p{0} 0 5p\n", "L{0} p{0} 0 20n\n"})
      CHECK(step_response(fit, load) < 30);
  }
}

TEST_CASE("a milliohm part keeps its relative accuracy in Z, and its point at DC") {
  const auto impedance = [](Complex s) { return 1e-3 + s * 2e-9 + 4e-3 * s / (s + 1e6); };
  for (const bool with_dc : {false, true}) {
    const Network data = one_port(impedance, with_dc);
    const ScatteringFit fit = fit_scattering(data);
    for (size_t k = 0; k < data.values.size(); ++k) {
      const Complex s = fit.model.at(data.frequencies[k])(0, 0);
      CHECK(std::abs(50.0 * (1.0 + s) / (1.0 - s) / data.values[k](0, 0) - 1.0) <
            (data.frequencies[k] == 0 ? 1e-8 : 1e-3));
    }
  }
}

TEST_CASE("a network that is not reciprocal stays so") {
  Network isolator = random_network(2, 3, 200, 0, 5);
  for (Eigen::MatrixXcd& s : isolator.values) s.row(0) *= 0.3;
  const ScatteringFit fit = fit_scattering(isolator);
  CHECK_FALSE(fit.reciprocal);
  CHECK(fit.rms_error < 1e-5);
  CHECK(peak_gain(fit.model) <= 1 + 1e-9);
}

TEST_CASE("slightly active data is corrected, and truly active data is refused unless asked for") {
  const auto with_gain = [](double gain) {
    Network network = random_network(2, 3, 200, 0, 9);
    for (Eigen::MatrixXcd& s : network.values) s *= gain;
    return network;
  };
  const ScatteringFit corrected = fit_scattering(with_gain(1.002));
  CHECK(peak_gain(corrected.model) <= 1 + 1e-9);
  CHECK(corrected.rms_error < 0.003);
  CHECK_THROWS_AS(fit_scattering(with_gain(2)), stray::InputError);
  const ScatteringFit amplifier = fit_scattering(with_gain(2), {.active = true});
  CHECK_FALSE(amplifier.passive);
  CHECK(amplifier.rms_error < 1e-5);
}
