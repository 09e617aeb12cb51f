#include <numbers>

#include "helpers/drawn_board.h"
#include "helpers/near.h"
#include "helpers/ngspice.h"
#include "helpers/spice_subset.h"
#include "helpers/workshop.h"

using namespace stray::testing;

namespace {

const std::string bars = R"(units: mm
physics: mqs
frequencies: [1 kHz]
parameters: {l: 4}
bodies:
  bar: {material: copper, box: [0, 0, 0, l, 1, 1]}
terminals: {a: {at: [0, 0.5, 0.5]}, b: {at: [l, 0.5, 0.5]}}
)";

const std::string library = "stray library -o out" + roughly + " ";

const std::string wires = R"(units: mm
physics: mqs
method: integral
frequencies: [1 kHz, 10 MHz]
parameters: {span: 8, d: 0.2, n: 2, rise: 0.2}
bodies:
  wire:
    material: gold
    wire: {path: [[0, 0, 0], [span/2, 0, rise*span], [span, 0, 0]], radius: d/2}
    repeat: {count: n, step: [0, 0.8, 0]}
terminals: {a: {at: [0, 0, 0]}, b: {at: [span, 0, 0]}}
)";

size_t count(const std::string& text, const std::string& part) {
  size_t found = 0;
  for (size_t at = 0; (at = text.find(part, at)) != std::string::npos; ++at) ++found;
  return found;
}

}  // namespace

TEST_CASE("a sweep becomes one library that ngspice runs, and only what changes is solved again") {
  const Desk desk;
  desk.write("bar.yaml", bars + "sweep: {l: [2.5, 5]}\n");
  CHECK(contains(succeed(desk, library + "bar.yaml").out, "2 solved, 0 unchanged, 0 failed"));
  const auto first = desk.files("out");
  const Vectors result = ngspice(
      first.at("library.lib") + "X1 a 0 0 bar_l_2p5\nX2 b 0 0 bar_l_5\nI1 0 a 1\nI2 0 b 1\n",
      {"op"})[0];
  CHECK(result.at("v(a)")[0].real() * 5.8e4 == near(2.5, 1e-3));
  CHECK(result.at("v(b)")[0].real() * 5.8e4 == near(5, 1e-3));
  CHECK(contains(first.at("bar_l_5.asy"), "SpiceModel bar_l_5\nSYMATTR ModelFile library.lib"));
  CHECK(contains(first.at("library.csv"), "\nbar_l_2p5,bar.yaml,ok,2.5,"));
  CHECK(count(first.at("library.html"), "<figure") == 4);

  desk.write("bar.yaml", "# A comment.\n" + bars + "sweep: {l: [2.5, 5]}\n");
  CHECK(contains(succeed(desk, library + "bar.yaml").out, "0 solved, 2 unchanged"));
  CHECK(desk.files("out") == first);
  CHECK(contains(succeed(desk, library + "bar.yaml --set 'sweep.l=[2, 5]'").out,
                 "1 solved, 1 unchanged"));
  CHECK(!contains(desk.read("out/library.lib"), "bar_l_2p5"));

  const std::string one = library + "bar.yaml --set parameters.l=2";
  CHECK(contains(succeed(desk, one).out, "0 solved, 1 unchanged"));
  desk.write("out/parts/bar_l_2/library_record.json", "{\"fingerprint\":");
  CHECK(contains(succeed(desk, one).out, "1 solved"));
  CHECK(contains(succeed(desk, one + " --set bodies.bar.material=gold").out, "1 solved"));
}

TEST_CASE("a failed point or model loses no other, and names stay distinct") {
  const Desk desk;
  desk.write("=a.yaml", bars + "sweep: {l: [0, 2]}\n");
  desk.write("bad.yaml", "units: parsec");
  desk.write("other/=A.yaml", bars + "sweep: {l: [2]}\n");
  const Outcome outcome = desk.shell(library + "=a.yaml bad.yaml other/=A.yaml =a.yaml");
  CHECK(outcome.status == 2);
  CHECK(contains(outcome.out, "2 solved, 0 unchanged, 2 failed"));
  CHECK(contains(outcome.err, "_a_l_0 failed: =a.yaml:6: "));
  const auto files = desk.files("out");
  CHECK(contains(files.at("library.lib"), ".subckt _a_l_2 a b ref"));
  CHECK(contains(files.at("library.lib"), ".subckt _A_2_l_2 a b ref"));
  CHECK(contains(files.at("library.csv"), "_a_l_0,'=a.yaml,failed,0,"));
  CHECK(contains(files.at("library.html"), "parsec"));

  CHECK(desk.shell(library + "bad.yaml").status == 2);
  CHECK(desk.files("out") == files);
}

TEST_CASE("a killed run resumes, and a broken limit gives status 3 each time") {
  const Desk desk;
  desk.write("bar.yaml",
             bars + "sweep: {l: [2, 3, 4]}\nlimits: {short: {inductance: p1, max: 1 nH}}");
  desk.shell(library +
             "bar.yaml & n=0; until [ -f out/parts/bar_l_2/library_record.json ] || [ $n = 6000 ]; "
             "do sleep 0.01; n=$((n + 1)); done; kill -9 $!; wait");
  REQUIRE(!exists(desk / "out/library.lib"));
  const Outcome resumed = desk.shell(library + "bar.yaml");
  CHECK(contains(resumed.err, "bar_l_2: unchanged"));
  CHECK(count(desk.read("out/library.lib"), "\n.subckt ") == 3);
  CHECK(resumed.status == 3);
  CHECK(desk.shell(library + "bar.yaml").status == 3);
}

TEST_CASE("parameters reach a .geo file, and a change in what it includes is noticed") {
  const Desk desk;
  desk.write("bar.geo",
             "SetFactory(\"OpenCASCADE\");\nDefineConstant[l = 9];\nInclude \"width.txt\";\n"
             "Box(1) = {0, 0, 0, l, w, 1};\n");
  desk.write("bar.yaml", bars + "geometry: bar.geo\nsweep: {l: [2]}");
  for (const int width : {1, 2}) {
    desk.write("width.txt", "w = " + std::to_string(width) + ";\n");
    succeed(desk, library + "bar.yaml --set 'bodies.bar={material: copper, solid: 1}'");
    const double resistance = read_json(desk, "out/parts/bar_l_2/bar_l_2.json")["r_dc"][0][0];
    CHECK(resistance * 5.8e4 == near(2.0 / width, 1e-3));
  }
}

TEST_CASE("a family of bond wires agrees with a fresh solve, and its parameters have their units") {
  const Desk desk;
  desk.write("bond.yaml",
             wires +
                 "sweep: {span: {from: 6, to: 12, step: 3}, n: [4, 1, 2], rise: [0.2],\n"
                 "        bodies.wire.material: [gold, aluminium]}");
  const Outcome outcome = succeed(desk, "stray library -q -o out bond.yaml");
  CHECK(outcome.err.empty());
  const auto files = desk.files("out");
  const std::string& lumped = files.at("library_lumped.lib");
  CHECK(spice_subset_violations(lumped) == std::vector<std::string>{});
  CHECK(contains(lumped, "Parameters: span = 9 mm, n = 4, rise = 0.2, material = gold\n"));
  CHECK(contains(lumped, "\n.subckt bond_span_9_n_4_rise_0p2_gold_lumped a b ref\n"));
  CHECK(contains(files.at("library.html"), "span (mm)"));
  CHECK(contains(files.at("library.csv"), ",span in mm\n"));
  CHECK(contains(files.at("bond.asy"), "SpiceLine span=8 n=2 rise=0.2 material=1"));
  CHECK(count(files.at("library.kicad_sym"), "\"Sim.Name\"") == 2 * 18 + 1);

  succeed(desk,
          "stray extract bond.yaml -o fresh --set parameters.span=7.3 --set parameters.n=3 --set "
          "bodies.wire.material=aluminium");
  const nlohmann::json fresh = read_json(desk, "fresh/bond.json");
  const auto z = ngspice_ac(lumped + "X1 a 0 0 bond span=7.3 n=3 material=2\nI1 0 a DC 0 AC 1",
                            {1, 1e7}, {"v(a)"})["v(a)"];
  CHECK(z[0].real() == near(fresh["r_dc"][0][0], 0.02));
  CHECK(z[1].real() == near(fresh["lumped"]["r"][0][0], 0.05));
  CHECK(z[1].imag() / (2e7 * std::numbers::pi) == near(fresh["lumped"]["l"][0][0], 0.02));
  CHECK_THROWS(ngspice(lumped + "X1 a 0 0 bond material=1.5\nI1 0 a 1", {"op"}));

  // The saved model has the same copies.
  desk.write("again.json", fresh["model"].dump());
  succeed(desk, "stray extract again.json -o again");
  CHECK(read_json(desk, "again/bond.json")["model"] == fresh["model"]);
}

TEST_CASE("one terminal over separate bodies is the same as a short between them, in each engine") {
  const Desk desk;
  const std::string rods = R"(units: mm
physics: mqs
frequencies: [1 kHz]
accuracy: 3%
bodies:
  thick: {material: copper, box: [0, 0, 0, 12, 1, 1]}
  thin: {material: copper, box: [0, 2, 0, 12, 2.5, 1]}
)";
  desk.write("joined.yaml", rods +
                                "terminals: {a: {at: [[0, 0.5, 0.5], [0, 2.25, 0.5]]},\n"
                                "            b: {at: [[12, 0.5, 0.5], [12, 2.25, 0.5]]}}");
  desk.write("apart.yaml", rods +
                               "terminals: {a: {at: [0, 0.5, 0.5]}, c: {at: [0, 2.25, 0.5]},\n"
                               "  b: {at: [12, 0.5, 0.5]}, d: {at: [12, 2.25, 0.5]}}\n"
                               "connect: [[a, c], [b, d]]\nports: {p: [a, b]}");
  succeed(desk, "stray extract apart.yaml --set method=integral");
  const double l = read_json(desk, "apart-results/apart.json")["l_dc"][0][0];
  for (const std::string method : {"integral", "fem"}) {
    CAPTURE(method);
    succeed(desk, "stray extract joined.yaml --set method=" + method);
    const nlohmann::json result = read_json(desk, "joined-results/joined.json");
    REQUIRE(result["ports"].size() == 1);
    CHECK(result["r_dc"][0][0].get<double>() * 5.8e4 == near(12 / 1.5, 1e-3));
    CHECK(result["l_dc"][0][0] == near(l, 0.02));
    for (const std::string name : {"joined", "joined_lumped"}) {
      const std::string deck = desk.read("joined-results/" + name + ".lib") + "X1 a 0 0 " + name;
      CHECK(ngspice(deck + "\nI1 0 a 1", {"op"})[0]["v(a)"][0].real() * 5.8e4 == near(8, 1e-3));
    }
  }
  const Outcome boxed =
      desk.shell("stray extract joined.yaml --set 'terminals.a={in_box: [-1, -1, -1, 0.1, 3, 2]}'");
  CHECK(boxed.status == 2);
  CHECK(contains(boxed.err, "separate conductors"));
}

TEST_CASE("a wrong sweep or repeat is refused with its cure") {
  const Desk desk;
  desk.write("bond.yaml", wires);
  for (const auto& [setting, cure] :
       {std::pair{"sweep.span={from: 5, to: 1, count: 3}", "lower value first"},
        {"sweep.span={from: 1, to: 5, step: 1e-9}", "limit of 10000 points"},
        {"sweep.span={from: 1, to: 5, step: 1, count: 2}", "count"},
        {"sweep={bodies.wir.material: [gold]}", "no \"wir\""},
        {"sweep={bodies.wire.material: [gold, gold]}", "given twice"},
        {"parameters.n=2.5", "whole number"},
        {"bodies.wire.repeat.step=[0, 0, 0]", "it is zero"},
        {"terminals.a={body: wire}", "use `at` or `in_box`"}}) {
    const Outcome outcome =
        desk.shell(std::string("stray library bond.yaml --set '") + setting + "'");
    INFO(outcome.err);
    CHECK(outcome.status == 2);
    CHECK(contains(outcome.err, cure));
  }
}

TEST_CASE(
    "a board and a data file go in beside a model, and a part that fails leaves no old files") {
  using namespace drawn;
  const Desk desk;
  desk.write("bar.yaml", bars);
  desk.write("cell.kicad_pcb",
             board(rectangle("-1 -1", "7 1", "F.Cu", "P") + rectangle("-1 2", "7 4", "F.Cu", "N") +
                   part("C1", pad(1, "0 0", "P") + pad(2, "0 3", "N")) +
                   part("Q1", pad(1, "6 0", "P") + pad(2, "6 3", "N"))));
  std::string table = "# Hz Z RI R 1\n";
  for (int k = 0; k <= 60; ++k) {
    const double omega = 2 * std::numbers::pi * std::pow(10, 3 + k / 12.0);
    table += fmt::format("{} 0.01 {}\n", omega / 2 / std::numbers::pi, omega * 1e-9 - 1e6 / omega);
  }
  desk.write("cap.s1p", table);
  const std::string command =
      "stray library -o out bar.yaml cell.kicad_pcb cap.s1p --loop C1,Q1 --bare --set physics=mqs "
      "--set accuracy=5%";
  CHECK(contains(succeed(desk, command).out, "3 solved"));
  const std::string all = desk.read("out/library.lib") + desk.read("out/library_lumped.lib");
  CHECK(spice_subset_violations(all) == std::vector<std::string>{});
  CHECK(contains(all, ".subckt cell_lumped "));
  CHECK(ngspice_ac(all + "X1 a 0 cap\nI1 0 a DC 0 AC 1", {1e4}, {"v(a)"})["v(a)"][0].imag() ==
        near(-1e2 / (2 * std::numbers::pi), 1e-3));
  CHECK(contains(succeed(desk, command).out, "0 solved, 3 unchanged"));

  desk.write("cap.s1p", "# Hz Z RI R 1\n1 two 3\n");
  CHECK(desk.shell(command).status == 2);
  for (const auto& [name, text] : desk.files("out")) {
    CHECK(!contains(name, "cap"));
    if (name.ends_with(".lib") || name.ends_with("_sym")) CHECK(!contains(text, "cap_lumped"));
  }
  CHECK(exists(desk / "out/parts/cell/cell.lib"));
}
