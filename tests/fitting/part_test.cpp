#include <doctest/doctest.h>
#include <fmt/core.h>

#include <Eigen/LU>
#include <functional>
#include <numbers>
#include <random>

#include "helpers/near.h"
#include "stray/error.h"
#include "stray/fitting/fit_scattering.h"

using namespace stray::fitting;
using stray::testing::near;
using Complex = std::complex<double>;
using Eigen::MatrixXcd;

namespace {

using Impedance = std::function<Complex(Complex s)>;
using Admittances = std::function<MatrixXcd(Complex s)>;

Complex laplace(double frequency) {
  return {0, 2 * std::numbers::pi * frequency};
}

/// S parameters over 101 frequencies, to the six digits of a vendor's file.
Network measured(const Admittances& admittances, double from, double to, double noise = 0) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal(0, 1);
  const auto rounded = [&](double x) {
    return std::stod(fmt::format("{:.6g}", x + noise * normal(random)));
  };
  Network network;
  for (int k = 0; k <= 100; ++k) {
    const double frequency =
        network.frequencies.emplace_back(from * std::pow(to / from, k / 100.0));
    const MatrixXcd y = 50 * admittances(laplace(frequency)),
                    one = MatrixXcd::Identity(y.rows(), y.rows());
    MatrixXcd& s = network.values.emplace_back((one + y).partialPivLu().solve(one - y));
    for (Complex& entry : s.reshaped()) entry = {rounded(entry.real()), rounded(entry.imag())};
  }
  network.references.assign(network.values[0].rows(), 50);
  return network;
}

Admittances in_series(const Impedance& z, double pads = 0) {
  return [=](Complex s) {
    return MatrixXcd{{1.0 / z(s) + s * pads, -1.0 / z(s)}, {-1.0 / z(s), 1.0 / z(s) + s * pads}};
  };
}

/// A tenth of a microohm joins the ports.
Admittances in_shunt(const Impedance& z) {
  return [=](Complex s) { return MatrixXcd{{1e7 + 1.0 / z(s), -1e7}, {-1e7, 1e7}}; };
}

Admittances alone(const Impedance& z) {
  return [=](Complex s) { return MatrixXcd{{1.0 / z(s)}}; };
}

Complex capacitor(Complex s) {
  return 1.0 / (s * 47e-6) + 0.2 / (1.0 + s * 4e-4) + 2e-3 + s * 3e-10 + 0.01 * s / (s + 1e8);
}

Complex coil(Complex s) {
  return 1.0 / (1.0 / (0.12 + s * 22e-9 + 0.3 * s / (s + 2e9)) + s * 9e-14 + 1 / 8e3);
}

double largest_gain(const RationalModel& model) {
  double gain = 0;
  for (int k = 0; k < 600; ++k)
    gain = std::max(gain, gain_of(model.at(std::pow(10, k / 40.0 - 2))));
  return gain;
}

}  // namespace

TEST_CASE("a milliohm capacitor keeps its ESR and blocks, however it is mounted") {
  for (const auto& [mounted, mounting] : {std::pair(in_series(capacitor), Mounting::series),
                                          std::pair(in_shunt(capacitor), Mounting::shunt),
                                          std::pair(alone(capacitor), Mounting::shunt)}) {
    const ScatteringFit fit = fit_scattering(measured(mounted, 100, 1e9));
    REQUIRE(fit.part);
    const Part& part = *fit.part;
    CHECK(part.mounting == mounting);
    CHECK(std::isinf(part.r_dc));
    REQUIRE(part.self_resonance);
    CHECK(std::abs(capacitor(laplace(*part.self_resonance)).imag()) < 1e-4);
    CHECK(part.esr == near(capacitor(laplace(part.esr_frequency)).real(), 0.01));
    CHECK(part.capacitance.value_or(0) == near(47e-6, 0.01));
    CHECK(part.inductance.value_or(0) == near(4e-10, 0.03));
    CHECK(fit.model.order() <= 12);
    CHECK(fit.rms_error < 1e-5);
    CHECK(largest_gain(fit.model) < 1 + 1e-7);
    CHECK(fit.warnings.empty());
  }
}

TEST_CASE("seeded coils conduct at DC with their own resistance, from data that start high") {
  std::mt19937 random(7);
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, std::uniform_real_distribution<double>()(random));
  };
  for (int k = 0; k < 12; ++k) {
    const double l = between(1e-9, 1e-4), c = between(5e-14, 5e-12), top = 0.5 / std::sqrt(l * c),
                 r = between(0.1, 1) * l * top / 100;
    const Impedance z = [=](Complex s) {
      return 1.0 / (1.0 / (r + s * l + r * s / (s + top / 5)) + s * c + std::sqrt(c / l) / 20);
    };
    CAPTURE(l);
    const ScatteringFit fit = fit_scattering(measured(in_series(z), top / 300, top));
    REQUIRE(fit.part);
    CHECK(fit.part->r_dc == near(z(0).real(), 0.05));
    CHECK(fit.part->inductance.value_or(0) == near(l, 0.06));
    CHECK(std::abs(fit.model.at(0).sum() - 2.0) < 1e-8);
    CHECK(largest_gain(fit.model) < 1 + 1e-7);
  }
}

TEST_CASE("a part is the same for other references") {
  const Network data = measured(in_series(coil), 5e7, 6e9);
  const ScatteringFit fit = fit_scattering(convert(data, Parameter::s, {20, 75}));
  REQUIRE(fit.part);
  CHECK(fit.part->r_dc == near(0.12, 0.01));
  CHECK(fit.rms_error < 1e-5);
}

TEST_CASE("options overrule the trend at DC, and fix the order") {
  const Network of_coil = measured(in_series(coil), 5e7, 6e9),
                of_capacitor = measured(in_series(capacitor), 100, 1e9);
  const auto part = [](const Network& data, const ScatteringOptions& options) {
    return fit_scattering(data, options).part.value();
  };
  CHECK(part(of_coil, {.r_dc = 0.05}).r_dc == near(0.05));
  CHECK(part(of_coil, {.r_dc = 0.05}).max_error < 0.01);
  CHECK(std::isinf(part(of_coil, {.conducts = false}).r_dc));
  CHECK(part(of_capacitor, {.r_dc = 1e7}).r_dc == near(1e7));
  CHECK(part(of_capacitor, {.r_dc = 1e7}).max_error < 1e-3);
  CHECK_FALSE(fit_scattering(of_coil, {.mounting = Mounting::none}).part);
  for (const int order : {2, 3, 9})
    CHECK(fit_scattering(of_coil, {.order = order}).model.order() == order);
  CHECK_THROWS_AS(fit_scattering(measured(alone(coil), 5e7, 6e9), {.mounting = Mounting::series}),
                  stray::InputError);
}

TEST_CASE(
    "a capacitor whose data start below its ESR still blocks, and a resistor with its C conducts") {
  const auto r_dc = [](const Impedance& z) {
    return fit_scattering(measured(alone(z), 1e4, 1e8)).part.value().r_dc;
  };
  CHECK(std::isinf(r_dc([](Complex s) { return 0.2 + 1.0 / (s * 1e-3) + s * 5e-9; })));
  CHECK(r_dc([](Complex s) { return 1.0 / (1e-3 + s * 1e-9); }) == near(1000, 0.001));
}

TEST_CASE("a coil between pads keeps the pads, and conducts with no leak") {
  const ScatteringFit fit = fit_scattering(measured(in_series(coil, 2e-13), 5e7, 6e9));
  REQUIRE(fit.part);
  CHECK_FALSE(fit.part->impedance);
  CHECK(fit.rms_error < 1e-4);
  CHECK(fit.part->r_dc == near(0.12, 0.05));
  CHECK(std::abs(fit.model.at(0).sum() - 2.0) < 1e-8);
}

TEST_CASE("a noisy choke's windings conduct at DC") {
  const Admittances choke = [](Complex s) -> MatrixXcd {
    const MatrixXcd ends{{1, -1, 0, 0}, {0, 0, 1, -1}},
        one = MatrixXcd::Identity(2, 2), z = 0.3 * one + s * 1e-3 * MatrixXcd{{1, 0.99}, {0.99, 1}};
    return ends.transpose() * (z.inverse() + (2e-4 + s * 1e-11) * one) * ends;
  };
  const ScatteringFit fit = fit_scattering(measured(choke, 1e5, 1e8, 1e-4));
  CHECK(fit.passive);
  CHECK(100 * (1 / fit.model.at(0)(3, 2).real() - 1) == near(0.3, 0.1));
  CHECK(fit.rms_error < 3e-4);
}

TEST_CASE("a one-path two-port is completed, with a warning") {
  Network data = measured(in_series(coil), 5e7, 6e9);
  for (MatrixXcd& s : data.values) s.col(1).setZero();
  const ScatteringFit fit = fit_scattering(data);
  CHECK(fit.part.value().inductance.value_or(0) == near(22e-9, 0.02));
  CHECK(fit.warnings.at(0).starts_with("S12 and S22 are zero"));
}

TEST_CASE("data that no passive part has draw a warning, or are refused if far off") {
  const Impedance negative_in_part = [](Complex s) {
    return s * 1e-6 + 0.5 - 8.0 * std::exp(-std::pow(std::log(s.imag() / 6e7), 2));
  };
  const Network data =
      measured(in_series([&](Complex s) { return negative_in_part(s) / 4.0; }), 1e5, 1e9);
  CHECK_THROWS_WITH_AS(fit_scattering(data), doctest::Contains("--order 2"), stray::InputError);
  CHECK(fit_scattering(data, {.from = 1e8}).part.value().max_error < 0.01);
  const ScatteringFit fit = fit_scattering(data, {.order = 2});
  REQUIRE(fit.warnings.size() == 1);
  CHECK(fit.warnings[0].find("departs from the data's") != std::string::npos);
  CHECK(largest_gain(fit.model) < 1 + 1e-7);
}
