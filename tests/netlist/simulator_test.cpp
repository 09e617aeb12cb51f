// Each kind of netlist, in the analyses and wirings that a plain AC sweep does not try.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <numbers>

#include "helpers/near.h"
#include "helpers/ngspice.h"
#include "helpers/spice_subset.h"
#include "stray/detail/dense.h"
#include "stray/detail/lumped_model.h"
#include "stray/detail/modal_synthesis.h"
#include "stray/detail/two_point_model.h"
#include "stray/netlist/writers.h"

using namespace stray::fitting;
using namespace stray::netlist;
using namespace stray::testing;
using Complex = std::complex<double>;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;

namespace {

constexpr double two_pi = 2 * std::numbers::pi;

/// R, L and C in parallel, which ring at 107 MHz: Z = s / (C (s − p) (s − p*)).
constexpr double tank_r = 1e3, tank_l = 100e-9, tank_c = 22e-12;

Complex tank_at(double frequency) {
  const Complex s(0, two_pi * frequency);
  return 1.0 / (1 / tank_r + 1.0 / (s * tank_l) + s * tank_c);
}

RationalModel tank(double resistance) {
  const double decay = 1 / (2 * resistance * tank_c);
  const Complex pole(-decay, std::sqrt(1 / (tank_l * tank_c) - decay * decay));
  RationalModel model(1);
  model.poles = {pole};
  model.residues = {MatrixXcd::Constant(1, 1, pole / (tank_c * (pole - std::conj(pole))))};
  return model;
}

/// The tank between the first pin and ground, as each kind of netlist that can hold it, with an
/// instance's line but for its end.
std::vector<std::string> tank_decks() {
  // S = 2 (Z ∥ 50 Ω) / 50 Ω − 1
  RationalModel scattering = tank(1 / (1 / tank_r + 1 / 50.0));
  scattering.residues[0] *= 2 / 50.0;
  scattering.constant(0, 0) = -1;
  const Topology topology{{"a", "b"}, {0, 0}, {{0, 1}}, 1};
  return {spice_subcircuit(impedance_circuit("n", topology, tank(tank_r))) + "X1 in 0 0 n",
          spice_subcircuit(part_circuit("n", {Mounting::series, tank(tank_r)}, 2)) + "X1 in 0 0 n",
          spice_subcircuit(part_circuit("n", {Mounting::shunt, tank(tank_r)}, 2)) + "X1 in out 0 n",
          spice_subcircuit(scattering_circuit("n", scattering, {50})) + "X1 in 0 n"};
}

/// Two coupled wires whose resistance rises tenfold up to 10 MHz, by two eddy currents.
struct Wires {
  static constexpr double frequency = 1e7;
  const Topology topology{{"a", "b", "c", "d"}, {0, 0, 1, 1}, {{0, 1}, {2, 3}}, 2};
  const MatrixXd r_dc{{1e-3, 0}, {0, 2e-3}}, l_external{{2e-7, 1.5e-7}, {1.5e-7, 3e-7}};
  const MatrixXd slow{{4e-3, 2e-3}, {2e-3, 1e-3}}, fast{{2e-2, -1e-2}, {-1e-2, 3e-2}};

  MatrixXcd at(double f) const {
    const Complex s(0, two_pi * f);
    return r_dc + s * l_external + s / (s + 1e6) * slow + s / (s + 5e7) * fast;
  }

  std::string lumped() const {
    const MatrixXcd z = at(frequency);
    const LumpedValues values{z.real(), z.imag() / (two_pi * frequency),     {}, frequency,
                              r_dc,     l_external + slow / 1e6 + fast / 5e7};
    const std::string library = spice_subcircuit(lumped_circuit("n", {topology, values}));
    CHECK(spice_subset_violations(library) == std::vector<std::string>{});
    return library;
  }
};

const std::string drive = "\nI1 0 in DC 1 AC 1\n";

/// In V/√Hz at 27 °C. A spectrum needs two frequencies, and is the plot before the last.
double noise_of(const std::string& deck, double frequency) {
  return ngspice(deck + drive, {fmt::format("noise v(in) I1 lin 3 {} {}\nsetplot noise1", frequency,
                                            1.01 * frequency)})[0]
      .at("onoise_spectrum")[0]
      .real();
}

double thermal_noise(double resistance) {
  return std::sqrt(4 * 1.380649e-23 * 300.15 * resistance);
}

}  // namespace

TEST_CASE("no netlist makes more noise than its resistance allows") {
  CHECK(noise_of("R1 in 0 25", 1e5) == near(thermal_noise(25), 1e-4));
  for (const std::string& deck : tank_decks()) {
    for (const double frequency : {1e5, 1e8})
      CHECK(noise_of(deck, frequency) < thermal_noise(tank_at(frequency).real()));
  }
  CHECK(noise_of(Wires().lumped() + "X1 in 0 c d 0 n", 1e3) ==
        near(thermal_noise(Wires().at(1e3)(0, 0).real()), 0.01));
}

TEST_CASE("m=3 gives a third of the impedance") {
  for (const std::string& deck : tank_decks()) {
    const Complex z = ngspice_ac(deck + " m=3" + drive, {9e7}, {"v(in)"})["v(in)"][0];
    CHECK(std::abs(3.0 * z / tank_at(9e7) - 1.0) < 1e-5);
  }
}

TEST_CASE("the time step follows a ringing that is faster than the print step") {
  const double period = two_pi / tank(tank_r).poles[0].imag();
  for (const std::string& deck : tank_decks()) {
    Vectors result =
        ngspice(deck + "\nI1 0 in PWL(0 10m 10n 10m 11n 0)", {"tran 10n 1u"}, {"v(in)"})[0];
    std::vector<double> rises;
    double left = 0;
    for (size_t k = 1; k < result["time"].size(); ++k) {
      const double time = result["time"][k].real(), volts = result["v(in)"][k].real();
      if (time > 12e-9 && result["v(in)"][k - 1].real() < 0 && volts >= 0) rises.push_back(time);
      if (time > 400e-9) left = std::max(left, std::abs(volts));
    }
    REQUIRE(rises.size() > 8);
    // Real elements in the same deck ring 6 % too slowly.
    CHECK((rises[8] - rises[0]) / 8 == near(period, 0.1));
    CHECK(left < 1e-3);
  }
}

TEST_CASE("a pole above the band keeps its impedance and makes no noise, but costs no time steps") {
  const Topology topology{{"a", "b"}, {0, 0}, {{0, 1}}, 1};
  const std::string deck =
      spice_subcircuit(modal_circuit("n", topology, ModalModel(tank(tank_r)), 1e7)) + "X1 in 0 0 n";
  const Complex z = ngspice_ac(deck + " m=2" + drive, {9e7}, {"v(in)"})["v(in)"][0];
  CHECK(std::abs(2.0 * z / tank_at(9e7) - 1.0) < 1e-5);
  CHECK(noise_of(deck, 1e4) < thermal_noise(tank_at(1e4).real()));
  Vectors result = ngspice(deck + "\nI1 0 in PWL(0 10m 10n 10m 11n 0)", {"tran 10n 1u"})[0];
  CHECK(result["time"].size() < 150);
}

TEST_CASE("the lumped netlist has R and L at DC and at its own frequency") {
  const Wires wires;
  for (const int driven : {0, 1}) {
    const std::string deck = wires.lumped() + (driven == 0 ? "X1 in 0 v 0 0 n" : "X1 v 0 in 0 0 n");
    CHECK(ngspice(deck + drive, {"op"})[0]["v(in)"][0].real() ==
          near(wires.r_dc(driven, driven), 1e-7));
    Vectors volts = ngspice_ac(deck + drive, {10, Wires::frequency}, {"v(in)", "v(v)"});
    for (const size_t k : {0, 1}) {
      const MatrixXcd z = wires.at(volts["frequency"][k].real());
      CHECK(volts["v(in)"][k].real() == near(z(driven, driven).real(), 2e-3));
      CHECK(volts["v(in)"][k].imag() == near(z(driven, driven).imag(), 2e-3));
      CHECK(std::abs(volts["v(v)"][k] / z(0, 1) - 1.0) < 2e-3);
    }
  }
}

TEST_CASE("a two-point model is passive, and right above a core's resonance too") {
  // Two windings on one core, which is the tank.
  const MatrixXd r_dc{{0.1, 0}, {0, 0.2}}, leakage{{1e-9, 0}, {0, 2e-9}}, turns{{1, 2}, {2, 4}};
  for (const double frequency : {1e3, 1e6, 9e7, 1.07e8, 1.2e8, 1e9}) {
    CAPTURE(frequency);
    const double omega = two_pi * frequency;
    const MatrixXcd z = r_dc + Complex(0, omega) * leakage + tank_at(frequency) * turns;
    const ModalModel model =
        two_point_model({r_dc, leakage + tank_l * turns}, {z.real(), z.imag() / omega}, frequency);
    CHECK((model.at(0).real() - r_dc).norm() < 1e-9);
    CHECK((model.at(frequency) - z).norm() < 1e-4 * z.norm());
    CHECK(stray::symmetric_eigenvalues(model.proportional)(0) > -1e-20);
    for (const Complex pole : model.poles) CHECK(pole.real() < 0);
    for (int k = 0; k < 240; ++k)
      REQUIRE(stray::symmetric_eigenvalues(model.at(std::pow(10, k / 20.0)).real())(0) > 0);
  }
}
