#include "stray/netlist/writers.h"

#include <doctest/doctest.h>

#include <numbers>

#include "helpers/ngspice.h"
#include "helpers/program.h"
#include "helpers/spice_subset.h"

using namespace stray::netlist;
using namespace stray::testing;

namespace {

/// 2 Ω in parallel with 1 nF between the two pins. Each pin stands in each place of a G.
Circuit parallel_rc(const std::string& first, const std::string& second) {
  Circuit circuit{"rc", pins_for({first, second})};
  const std::string a = circuit.pins[0].node, b = circuit.pins[1].node;
  circuit.elements = {{"G1", {a, b, a, b}, 0.125, "the part"},
                      {"G2", {b, a, b, a}, 0.125},
                      {"R1", {a, b}, 4},
                      {"C1", {a, b}, 1e-9},
                      {"R2", {b, "ref"}, 1e3}};
  return circuit;
}

void check_in_ngspice(const Circuit& circuit, const std::vector<std::string>& header = {}) {
  const std::string library = spice_subcircuit(circuit, header);
  CHECK(spice_subset_violations(library).empty());
  auto result = ngspice_ac(library + "X1 in 0 0 " + circuit.name + " m=2\nI1 0 in DC 0 AC 2",
                           {1e3, 1e8}, {"v(in)"});
  for (size_t k = 0; k < 2; ++k) {
    const double omega = 2 * std::numbers::pi * result["frequency"].at(k).real();
    CHECK(std::abs(result["v(in)"].at(k) * std::complex(0.5, omega * 1e-9) - 1.0) < 1e-12);
  }
}

}  // namespace

TEST_CASE("pins are legal and distinct, and keep their labels where they can") {
  CHECK(legal_name("ring slot-µ.1") == "ring_slot___1");
  std::string nodes;
  for (const Pin& pin : pins_for({"a+", "a_", "A_", "GND", "0", "ref", "Out"})) {
    nodes += pin.node + " ";
  }
  CHECK(nodes == "a__1 a_ A__2 GND_1 0_1 ref_1 Out ref ");
}

TEST_CASE("a pin may be called what SPICE uses as a word") {
  for (const char* word : {"gnd",   "0",   "1",   "temper", "time",     "hertz", "poly", "value",
                           "table", "vol", "cur", "vcvs",   "vccs",     "ac",    "dc",   "params",
                           "and",   "or",  "rc",  "NULL",   "VccSense", "m"}) {
    CAPTURE(std::string(word));
    CHECK_NOTHROW(check_in_ngspice(parallel_rc(word, "b")));
    CHECK_NOTHROW(check_in_ngspice(parallel_rc("a", word)));
  }
}

TEST_CASE("a subcircuit may be called what SPICE uses as a word") {
  for (const char* word : {"GND", "temper", "null", "m", "0", "0603", "table"}) {
    CAPTURE(std::string(word));
    Circuit circuit = parallel_rc("a", "b");
    circuit.name = subcircuit_name(word);
    CHECK_NOTHROW(check_in_ngspice(circuit));
  }
}

TEST_CASE("text in a header or a label stays a comment") {
  check_in_ngspice(parallel_rc("a\nR9 a b 1", "b (Ω)"), {"one\r\n.end", "#echo", "path\\\\"});
}

TEST_CASE("the bench runs as written and prints the impedance") {
  const Desk desk;
  const Circuit circuit = parallel_rc("a", "b");
  desk.write("rc.lib", spice_subcircuit(circuit));
  for (const double to : {1e3, 1.1e3, 1e6}) {
    desk.write("bench.cir", test_bench(circuit, {"rc.lib", {0, 1}, 1e3, to}));
    CHECK(contains(ngspice_file(desk / "bench.cir"), "1.000000e+03\t2.000000e+00,\t-2.51327e-05"));
  }
  desk.write("bench.cir", test_bench(circuit, {"rc.lib", {0, ref_pin}, 1, 1, 1e3}));
  CHECK(contains(ngspice_file(desk / "bench.cir"), "5.020000e+02"));
}

TEST_CASE("the symbol names its library and orders its pins as the subcircuit does") {
  const std::string symbol = ltspice_symbol(parallel_rc("a", "b"), "rc.lib");
  CHECK(symbol.starts_with("Version 4\nSymbolType BLOCK\n"));
  CHECK(contains(symbol, "SYMATTR Prefix X\nSYMATTR SpiceModel rc\nSYMATTR ModelFile rc.lib\n"));
  CHECK(contains(symbol, "PinName b\nPINATTR SpiceOrder 2\n"));
  CHECK(contains(symbol, "PinName ref\nPINATTR SpiceOrder 3\n"));
}

TEST_CASE("the checker finds each thing that the two simulators read differently") {
  const auto violations = [](const std::string& body) {
    return spice_subset_violations(".subckt x a b ref\n" + body + "\n.ends\n").size();
  };
  CHECK(violations("R1 a n 1\nC1 n b 1e-9\nG1 a b n b 1") == 0);
  for (const char* body : {"R1 a b 0", "R1 a b 4k7", "R1 a A 1", "R1 a gnd 1", "C1 a n 1e-9",
                           "G1 a b a b 1 m=2", "B1 a b V=1", ".options gmin=0", "* Ω",
                           "F1 a b V9 1", "L1 a b 1e-9", "R1 a b 1\nr1 a b 1"}) {
    CAPTURE(std::string(body));
    CHECK(violations(body) == 1);
  }
}

TEST_CASE("a singular matrix fails a test, though ngspice goes on") {
  CHECK_THROWS(ngspice("I1 0 a 1\nC1 a 0 1e-9", {"op"}));
  CHECK(ngspice("I1 0 a 1\nR1 a 0 3", {"op", "tran 1n 5n"}).at(1).at("v(a)").back() == 3.0);
}
