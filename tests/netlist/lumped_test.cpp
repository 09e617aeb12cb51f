#include <doctest/doctest.h>
#include <fmt/core.h>

#include <numbers>
#include <random>

#include "helpers/near.h"
#include "helpers/ngspice.h"
#include "helpers/spice_subset.h"
#include "stray/detail/dense.h"
#include "stray/detail/family.h"
#include "stray/netlist/writers.h"

using namespace stray::netlist;
using namespace stray::testing;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;

namespace {

constexpr double frequency = 1e7, omega = 2 * std::numbers::pi * frequency;

/// Conductors of three pins each, whose couplings fall with their distance.
std::pair<Topology, LumpedValues> seeded_row(int conductors, unsigned seed) {
  const int count = 2 * conductors;
  Topology topology{.conducting_branches = count};
  for (int k = 0; k < 3 * conductors; ++k) {
    topology.terminals.push_back(fmt::format("t{}", k));
    topology.terminal_conductors.push_back(k / 3);
    if (k % 3 > 0) topology.branches.push_back({k - k % 3, k});
  }
  std::mt19937 random(seed);
  const auto definite = [&](double decay) {
    MatrixXd root(count, 3 * count);
    for (double& entry : root.reshaped()) entry = std::uniform_real_distribution(-0.3, 1.0)(random);
    MatrixXd matrix = root * root.transpose() / count;
    for (int i = 0; i < count; ++i) {
      for (int j = 0; j < count; ++j) matrix(i, j) *= std::pow(decay, std::abs(i / 2 - j / 2));
    }
    return matrix;
  };
  const MatrixXd r_dc = 1e-3 * definite(0), l = 1e-8 * definite(0.3);
  return {topology,
          {r_dc + 8e-3 * definite(0.2),
           l,
           {},
           frequency,
           r_dc,
           l + 1e-9 * definite(0.3),
           Eigen::VectorXcd::LinSpaced(count, -1, 1)}};
}

/// A round wire of `length` and `radius`, in millimetres, with the skin effect's square root.
std::pair<Topology, LumpedValues> wire_of(double length, double radius) {
  const auto one = [](double value) { return MatrixXd::Constant(1, 1, value); };
  const double r_dc = 5.5e-6 * length / (radius * radius),
               l = 2e-10 * length * (std::log(2 * length / radius) - 1);
  return {{{"a", "b"}, {0, 0}, {{0, 1}}, 1},
          {one(r_dc * (0.25 + 24 * radius)),
           one(l),
           {},
           frequency,
           one(r_dc),
           one(l + 5e-11 * length)}};
}

Family wires_at(const std::vector<double>& lengths, const std::vector<double>& radii) {
  Family family{
      {{"length", "mm", lengths, {}, false, lengths[0]}, {"m", "mm", radii, {}, false, radii[0]}}};
  for (const double length : lengths) {
    for (const double radius : radii) family.members.push_back(wire_of(length, radius));
  }
  return family;
}

}  // namespace

TEST_CASE("a lumped model is passive and right for its loop, and leaves out weak couplings") {
  for (const int conductors : {1, 3, 8}) {
    CAPTURE(conductors);
    const auto [topology, values] = seeded_row(conductors, conductors);
    const LumpedModel model(topology, values);
    REQUIRE(!model.two_point);
    CHECK(stray::cholesky(model.inductance));
    for (const LadderSection& section : model.ladder) {
      CHECK(stray::cholesky(section.inductance));
      CHECK(section.resistance.minCoeff() > 0);
    }
    CHECK((model.series_at(0).real() - values.resistance_at_dc).norm() < 1e-6);
    const MatrixXcd z = model.series_at(frequency);
    const Eigen::VectorXd loop = values.loops.real();
    CHECK(loop.dot(z.real() * loop) == near(loop.dot(values.resistance * loop), 0.012));
    CHECK(loop.dot(z.imag() * loop) == near(omega * loop.dot(values.inductance * loop), 0.004));
    CHECK(stray::largest_ratio(z.imag() / omega - values.inductance, values.inductance) < 0.016);
    if (conductors == 8) CHECK((model.inductance.array() == 0).count() > 16 * 16 / 4);

    const std::string library = spice_subcircuit(lumped_circuit("part", model));
    CHECK(spice_subset_violations(library) == std::vector<std::string>{});
    std::string deck = library + "X1 in 0";
    for (int k = 2; k < 3 * conductors; ++k) deck += fmt::format(" n{}", k);
    const auto volts = ngspice_ac(deck + " 0 part\nI1 0 in DC 0 AC 1", {frequency}, {"v(in)"});
    CHECK(std::abs(volts.at("v(in)")[0] / z(0, 0) - 1.0) < 1e-4);
  }
}

TEST_CASE("a lossy core's lumped model has its one corner, and a resonant one is still right") {
  const auto core = [](double f) {
    const std::complex<double> s(0, 2 * std::numbers::pi * f);
    return 0.01 + s * 1e-8 + s * 2e-5 / (1.0 + s / 6e6);
  };
  const auto one = [](double value) { return MatrixXd::Constant(1, 1, value); };
  const Topology topology{{"a", "b"}, {0, 0}, {{0, 1}}, 1};
  LumpedValues values{one(core(frequency).real()),
                      one(core(frequency).imag() / omega),
                      {},
                      frequency,
                      one(0.01),
                      one(2.001e-5)};
  const LumpedModel lossy(topology, values);
  CHECK(!lossy.two_point);
  for (const double f : {1e3, 1e5, 1e6, 1e7})
    CHECK(std::abs(lossy.series_at(f)(0, 0) / core(f) - 1.0) < (f == frequency ? 0.005 : 0.2));
  values.inductance = one(-1e-7);
  CHECK(LumpedModel(topology, values).series_at(frequency)(0, 0).imag() ==
        near(-1e-7 * omega, 1e-3));
}

TEST_CASE("a family's subcircuit follows its formula between the points, and stops outside") {
  const auto [circuit, accuracy] =
      family_circuit("wire", wires_at({4, 7, 12, 20}, {0.1, 0.15, 0.25}));
  CHECK(accuracy.wanted == std::vector<std::vector<double>>(2));
  const std::string library = spice_subcircuit(circuit);
  CHECK(spice_subset_violations(library) == std::vector<std::string>{});
  std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  for (int k = 0; k < 6; ++k) {
    const double length = std::uniform_real_distribution(4.0, 20.0)(random),
                 radius = std::uniform_real_distribution(0.1, 0.25)(random);
    const LumpedValues wanted = wire_of(length, radius).second;
    // `m` would multiply the instance.
    const auto z = ngspice_ac(
        fmt::format("{}X1 in 0 0 wire length={} m_={}\nI1 0 in DC 0 AC 1", library, length, radius),
        {1, frequency}, {"v(in)"})["v(in)"];
    CHECK(z[0].real() == near(wanted.resistance_at_dc(0, 0), 1e-5));
    CHECK(z[1].real() == near(wanted.resistance(0, 0), 1.5 * accuracy.r));
    CHECK(z[1].imag() == near(omega * wanted.inductance(0, 0), 1.5 * accuracy.l));
  }
  CHECK_NOTHROW(ngspice(library + "X1 in 0 0 wire length=20 m_=0.1\nI1 0 in 1", {"op"}));
  CHECK_THROWS_WITH(ngspice(library + "X1 in 0 0 wire length=20.1\nI1 0 in 1", {"op"}),
                    doctest::Contains("length_must_be_from_4_to_20"));
}

TEST_CASE("a coarse sweep says where it needs points") {
  const FamilyAccuracy coarse = family_circuit("wire", wires_at({1, 20, 22}, {0.25})).second;
  CHECK(coarse.l > family_error_in_l);
  CHECK(coarse.wanted == std::vector<std::vector<double>>{{4}, {}});
  const FamilyAccuracy pair = family_circuit("wire", wires_at({4, 16}, {0.25})).second;
  CHECK(!pair.is_estimated);
  CHECK(pair.wanted[0] == std::vector{8.0});
}
