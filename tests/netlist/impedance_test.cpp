#include <doctest/doctest.h>
#include <fmt/format.h>

#include "fitting/structures.h"
#include "helpers/near.h"
#include "helpers/ngspice.h"
#include "helpers/spice_subset.h"
#include "stray/detail/lumped_model.h"
#include "stray/netlist/writers.h"

using namespace stray::netlist;
using namespace stray::testing;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using stray::fitting::fit_impedance;

namespace {

/// Conductor k has the terminals 2k and 2k + 1.
Topology two_terminal_conductors(int count, bool capacitive) {
  Topology topology{{}, {}, {}, count};
  for (int k = 0; k < count; ++k) {
    // These names are also those of nodes inside the subcircuit.
    topology.terminals.insert(topology.terminals.end(),
                              {fmt::format("j{}", k + 1), fmt::format("F{}", k + 1)});
    topology.terminal_conductors.insert(topology.terminal_conductors.end(), {k, k});
    topology.branches.push_back({2 * k, 2 * k + 1});
  }
  for (int k = 0; k < count && capacitive; ++k) topology.branches.push_back({2 * k, ref_pin});
  return topology;
}

std::string library_of(const Circuit& circuit) {
  const std::string library = spice_subcircuit(circuit);
  for (const auto& violation : spice_subset_violations(library)) FAIL_CHECK(violation);
  return library;
}

/// The impedance from node "in" to ground, with the subcircuit's pins on `nodes`.
std::vector<Complex> measured(const std::string& library, const std::string& nodes,
                              const std::vector<double>& frequencies) {
  return ngspice_ac(library + "X1 " + nodes + " part\nI1 0 in DC 0 AC 1", frequencies,
                    {"v(in)"})["v(in)"];
}

double resistance_at_dc(const std::string& library, const std::string& nodes) {
  return ngspice(library + "X1 " + nodes + " part\nI1 0 in 1", {"op"})[0]["v(in)"][0].real();
}

Complex loop(const MatrixXcd& z, const VectorXd& currents) {
  return currents.cast<Complex>().dot(z * currents);
}

const std::vector<double> band{30, 2e3, 7e4, 1.3e6, 4e7, 2.2e8, 6.1e8, 9.7e8};

/// The pins on `nodes` give the branches these `currents`.
void check_loop(const std::string& library, const Structure& structure, const std::string& nodes,
                const VectorXd& currents) {
  CAPTURE(nodes);
  const auto z = measured(library, nodes, band);
  for (size_t k = 0; k < band.size(); ++k) {
    CAPTURE(band[k]);
    const Complex wanted = loop(structure.at(band[k]), currents);
    CHECK(std::abs(z[k].imag() / wanted.imag() - 1) < 2e-3);
    CHECK(std::abs(z[k].real() - wanted.real()) <
          1e-2 * wanted.real() + 1e-7 * std::abs(wanted) + 1e-9);
  }
  const VectorXd direct = currents.head(structure.r_dc.rows());
  const double wanted = direct.dot(structure.r_dc * direct);
  CHECK(std::abs(resistance_at_dc(library, nodes) - wanted) < 1e-8 * wanted + 1e-11);
}

/// A switch breaks 40 A in the loop from "in" to "out", and a diode takes over.
void check_switching(const std::string& library, const std::string& nodes) {
  auto result = ngspice(library + "X1 " + nodes + R"( part
V1 in 0 400
R1 out drain 10
D1 drain in diode
C1 drain 0 1e-9
S1 drain 0 gate 0 switch
V2 gate 0 PULSE(0 1 20n 5n 5n 100n 250n)
.model diode D(Is=1e-9 Rs=0.01 Cjo=1e-10)
.model switch SW(Vt=0.5 Vh=0.1 Ron=0.05 Roff=1e6))",
                        {"tran 1n 740n"}, {"v(drain)"})[0];
  CHECK(result["time"].size() < 20000);
  for (const Complex voltage : result["v(drain)"]) REQUIRE(std::abs(voltage) < 1000);
  CHECK(result["v(drain)"].back().real() == near(400, 0.02));
}

}  // namespace

TEST_CASE("tightly coupled wires keep R and X however their pins are wired") {
  const Structure wires = coupled_wires(3, 1);
  const auto fit = fit_impedance(wires.sampled(10, 1e9, 8));
  const auto library =
      library_of(impedance_circuit("part", two_terminal_conductors(3, false), fit.model));
  check_loop(library, wires, "in 0 a b c d 0", VectorXd{{1, 0, 0}});
  check_loop(library, wires, "in a 0 a c d 0", VectorXd{{1, -1, 0}});
  check_loop(library, wires, "in a a b b 0 floating", VectorXd{{1, 1, 1}});
  const double parallel = 1 / wires.r_dc.diagonal().cwiseInverse().sum();
  CHECK(resistance_at_dc(library, "in 0 in 0 0 in 0") / parallel == near(1, 1e-8));
  check_switching(library, "in a out a b c 0");
}

TEST_CASE("a single wire keeps R and X") {
  const Structure wire = round_wire();
  const auto fit = fit_impedance(wire.sampled(10, 1e9, 8));
  check_loop(library_of(impedance_circuit("part", two_terminal_conductors(1, false), fit.model)),
             wire, "in 0 0", VectorXd::Ones(1));
}

TEST_CASE("resonant lines match in differential and common mode, lossy or not") {
  for (const bool lossy : {true, false}) {
    CAPTURE(lossy);
    const Structure lines = coupled_lines(2, 8, lossy);
    const auto fit = fit_impedance(lines.sampled(10, 1e9, 8));
    const auto library =
        library_of(impedance_circuit("part", two_terminal_conductors(2, true), fit.model));
    const auto check_against = [&](const std::string& nodes, const VectorXd& currents) {
      const auto z = measured(library, nodes, band);
      for (size_t k = 0; k < band.size(); ++k) {
        CHECK(std::abs(z[k] / loop(lines.at(band[k]), currents) - 1.0) < 2e-3);
      }
    };
    check_loop(library, lines, "in 0 a b floating", VectorXd{{1, 0, 0, 0}});
    check_against("in a b c 0", VectorXd{{0, 0, 1, 0}});
    check_against("a in b c 0", VectorXd{{-1, 0, 1, 0}});
    check_against("in a 0 c floating", VectorXd{{0, 0, 1, -1}});
    CHECK(std::abs(resistance_at_dc(library, "in 0 in 0 0") - lines.r_dc(0, 0) / 2) < 1e-11);
    if (lossy) check_switching(library, "in a out a 0");
  }
}

TEST_CASE("the ringing of a resonant model decays") {
  const auto fit = fit_impedance(coupled_lines(1, 8, true).sampled(10, 1e9, 8));
  const auto library =
      library_of(impedance_circuit("part", two_terminal_conductors(1, true), fit.model));
  auto result = ngspice(library + "X1 in out 0 part\nV1 in 0 PULSE(0 1 0 1n)", {"tran 0.2n 12u"},
                        {"v(out)"})[0];
  double early = 0, late = 0;
  for (size_t k = 0; k < result["time"].size(); ++k) {
    const double time = result["time"][k].real(), ringing = std::abs(result["v(out)"][k] - 1.0);
    if (time > 1e-8 && time < 1e-7) early = std::max(early, ringing);
    if (time > 11e-6) late = std::max(late, ringing);
  }
  CHECK(early > 0.5);
  CHECK(late < 0.01);
}

TEST_CASE("the lumped circuit has the impedance that its model says") {
  // A conductor with three terminals, one with two, and one with none.
  Topology topology{{"a", "b", "c", "d", "e"},
                    {0, 0, 0, 2, 2},
                    {{0, 1}, {0, 2}, {3, 4}, {0, ref_pin}, {3, ref_pin}},
                    3};
  LumpedValues values{1e-3 * MatrixXd{{2, 1, 0}, {1, 3, 0}, {0, 0, 1}},
                      1e-8 * MatrixXd{{3, 2, 1}, {2, 4, 1}, {1, 1, 2}},
                      1e-12 * MatrixXd{{9, -2, -5}, {-2, 4, -1}, {-5, -1, 8}}};
  SUBCASE("lossy") {}
  SUBCASE("microohms") {
    values.resistance *= 1e-3;
  }
  SUBCASE("lossless") {
    values.resistance.setZero();
  }
  const LumpedModel model(topology, values);
  const std::string library = library_of(lumped_circuit("part", model));
  const std::vector<double> frequencies{1e5, 1e7, 7e8};
  const auto check = [&](const std::string& nodes, const VectorXd& currents) {
    const auto z = measured(library, nodes, frequencies);
    for (size_t k = 0; k < z.size(); ++k) {
      CHECK(std::abs(z[k] / loop(model.at(frequencies[k]), currents) - 1.0) < 1e-4);
    }
  };
  check("a in 0 d e floating", VectorXd{{-1, 1, 0, 0, 0}});
  check("a in c d e 0", VectorXd{{-1, 0, 0, 1, 0}});
  check("a b in d 0 floating", VectorXd{{0, -1, 1, 1, -1}});
  // Perfect metal has a microohm in each branch.
  CHECK(resistance_at_dc(library, "in a c a 0 0") ==
        near(std::max(loop(values.resistance, VectorXd{{1, 0, 1}}).real(), 2e-6), 1e-5));
  // The floating conductor is eliminated: C = [8 −5.5; −5.5 7.75] pF.
  const Complex elastance = model.at(1)(3, 3) * Complex(0, 2 * std::numbers::pi);
  CHECK(elastance.real() * 1e-12 == near(7.75 / (8 * 7.75 - 5.5 * 5.5)));
}

TEST_CASE("conductors with one terminal each are only capacitors") {
  const MatrixXd maxwell = 1e-12 * MatrixXd{{3, -2}, {-2, 4}};
  const MatrixXd elastance = stray::lu_solve(maxwell, MatrixXd::Identity(2, 2));
  const Structure plates{[=](Complex s) -> MatrixXcd { return elastance / s; }, MatrixXd(),
                         elastance};
  const Topology topology{{"a", "b"}, {0, 1}, {{0, ref_pin}, {1, ref_pin}}, 0};
  const auto fit = fit_impedance(plates.sampled(1e3, 1e9, 8));
  CHECK(fit.model.order() == 0);
  for (const Circuit& circuit : {impedance_circuit("part", topology, fit.model),
                                 lumped_circuit("part", {topology, {{}, {}, maxwell}})}) {
    const Complex z = measured(library_of(circuit), "in 0 0", {1e6})[0];
    CHECK(-1 / (2e6 * std::numbers::pi * z.imag()) / 3e-12 == near(1));
  }
}
