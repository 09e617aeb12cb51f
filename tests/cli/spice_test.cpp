#include <fmt/format.h>

#include <numbers>

#include "helpers/near.h"
#include "helpers/network_analyser.h"
#include "helpers/ngspice.h"
#include "helpers/spice_subset.h"
#include "helpers/workshop.h"

using namespace stray::testing;
using nlohmann::json;
using Complex = std::complex<double>;

namespace {

const std::string three_bars = R"(units: mm
materials: {board: {permittivity: 20, loss_tangent: 0.01}}
bodies:
  one: {material: copper, box: [0, 0, 0, 30, 4, 1]}
  two: {material: copper, box: [0, 0, 2, 30, 4, 3]}
  three: {material: brass, box: [0, 6, 0, 20, 8, 1]}
  board: {material: board, box: [0, 0, 1, 30, 4, 2]}
terminals:
  a: {at: [0, 2, 0.5]}
  b: {at: [30, 2, 0.5]}
  c: {at: [0, 2, 2.5]}
  d: {at: [30, 2, 2.5]}
  e: {at: [0, 7, 0.5]}
  f: {at: [20, 7, 0.5]}
)";

struct Extracted {
  json result;
  std::string library;
  std::vector<double> frequencies;

  explicit Extracted(const std::string& more) {
    const Desk desk;
    desk.write("m.yaml", three_bars + more);
    succeed(desk, "stray extract m.yaml -o out" + on_first_mesh);
    result = read_json(desk, "out/m.json");
    library = desk.read("out/m.lib") + desk.read("out/m_lumped.lib");
    frequencies = result["frequencies"].get<std::vector<double>>();
    CHECK(spice_subset_violations(library) == std::vector<std::string>{});
    // A milliohm shows a negative resistance, and a kiloohm a negative conductance.
    for (const double ohms : {1e-3, 1e3})
      CHECK(measured_gain({library, "m", std::vector(6, ohms)}, frequencies.back()) < 1 + 1e-9);
  }

  Complex z(size_t k, int i, int j) const {
    return {result["z_real"][k][i][j].get<double>(), result["z_imag"][k][i][j].get<double>()};
  }

  /// The impedance from node `in` to ground, with the pins wired to those nodes.
  std::vector<Complex> measured(const std::string& pins) const {
    return ngspice_ac(library + "X1 " + pins + " m\nI1 0 in AC 1\n", frequencies, {"v(in)"})
        .at("v(in)");
  }
};

}  // namespace

TEST_CASE("ngspice gives back R and X of the field solution, however the pins are wired") {
  const Extracted m("physics: mqs\nfrequencies: {from: 100 Hz, to: 1 GHz, per_decade: 2}\n");
  const auto check = [&](const std::string& pins, const auto& wanted) {
    CAPTURE(pins);
    const std::vector<Complex> got = m.measured(pins);
    for (size_t k = 0; k < got.size(); ++k) {
      CAPTURE(m.frequencies[k]);
      CHECK(std::abs(got[k].real() / wanted(k).real() - 1) < 0.01);
      CHECK(std::abs(got[k].imag() / wanted(k).imag() - 1) < 0.002);
    }
  };
  check("in 0 n1 0 n2 0 0", [&](size_t k) { return m.z(k, 0, 0); });
  check("n1 0 n2 0 0 in 0", [&](size_t k) { return m.z(k, 2, 2); });
  check("in far 0 far n2 0 0",
        [&](size_t k) { return m.z(k, 0, 0) + m.z(k, 1, 1) - 2.0 * m.z(k, 0, 1); });
  check("in 0 0 0 n2 0 0",
        [&](size_t k) { return m.z(k, 0, 0) - m.z(k, 0, 1) * m.z(k, 1, 0) / m.z(k, 1, 1); });

  const double r_dc = m.result["r_dc"][0][0].get<double>() + m.result["r_dc"][1][1].get<double>();
  const std::string loop = m.library + "X1 in far 0 far n2 0 0 m\n";
  CHECK(ngspice(loop + "I1 0 in 1\n", {"op"})[0].at("v(in)")[0].real() / r_dc == near(1, 1e-6));

  const Vectors edge =
      ngspice(loop + "V1 s 0 PULSE(0 400 1n 5n 5n 1 2)\nR1 s in 4\n", {"tran 1n 2u"}, {"i(v1)"})[0];
  CHECK(edge.at("i(v1)").back().real() == near(-100, 0.002));
}

TEST_CASE("ngspice reproduces a resonant model with its common mode, and the ringing decays") {
  const Extracted m(
      "ports: {across: [a, c], common: [a, ref], third: [e, a]}\n"
      "frequencies: {from: 1 MHz, to: 2 GHz, per_decade: 10}\n");
  REQUIRE(m.result["resonances"][0].get<double>() < 2e9);
  // With `ref` afloat, no net current leaves the model.
  for (int port = 0; const std::string pins :
                     {"in n1 0 n2 n3 n4 n5", "in n1 n2 n3 n4 n5 0", "0 n1 n2 n3 in n4 n5"}) {
    CAPTURE(pins);
    const std::vector<Complex> got = m.measured(pins);
    for (size_t k = 0; k < got.size(); ++k) {
      CAPTURE(m.frequencies[k]);
      CHECK(std::abs(got[k] / m.z(k, port, port) - 1.0) < 0.01);
    }
    ++port;
  }
  const Vectors step = ngspice(m.library +
                                   "X1 in open 0 n1 0 n2 0 m\nV1 s 0 PULSE(0 1 0 0.1n 0.1n 1 2)\n"
                                   "R1 s in 0.5\n",
                               {"tran 20p 400n"}, {"time", "v(open)"})[0];
  double early = 0, late = 0;
  for (size_t k = 0; k < step.at("time").size(); ++k) {
    const double time = step.at("time")[k].real(), excess = step.at("v(open)")[k].real() - 1;
    if (time < 5e-9) early = std::max(early, excess);
    if (time > 390e-9) late = std::max(late, std::abs(excess));
  }
  CHECK(early > 0.5);
  CHECK(late < 0.02);
}
