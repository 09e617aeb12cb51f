#include <regex>

#include "helpers/near.h"
#include "helpers/ngspice.h"
#include "helpers/workshop.h"

using namespace stray::testing;

namespace {

const std::vector<std::string> names{"Brücke",    "Bräcke",  "母线 2",   "a;b $c",
                                     "say \"x\"", "50% #1?", "it's {a}", "Plain-1.2"};

const std::string bar = R"(units: mm
physics: mqs
frequencies: [1 kHz]
parameters: {l: 4}
bodies: {bar: {material: copper, box: [0, 0, 0, l, 1, 1]}}
terminals: {a: {at: [0, 0.5, 0.5]}, b: {at: [l, 0.5, 0.5]}}
)";

std::string found_in(const std::string& text, const std::string& pattern) {
  std::smatch match;
  REQUIRE(std::regex_search(text, match, std::regex(pattern)));
  return match[1];
}

/// The library that a symbol names, and an instance of its subcircuit on `pins`.
std::string placed(const Desk& desk, const std::string& symbol, const std::string& pins) {
  const std::string text = desk.read("out/" + symbol);
  return desk.read("out/" + found_in(text, "ModelFile ([\\w.-]+)\n")) + "X1 " + pins + " " +
         found_in(text, "SpiceModel (\\w+)\n") + "\n";
}

double resistance(const std::string& circuit) {
  return ngspice(circuit + "I1 0 in 1\n", {"op"})[0].at("v(in)")[0].real();
}

}  // namespace

TEST_CASE("each model's symbols and bench find its own netlist, whatever its name") {
  const Desk desk;
  for (int length = 2; const std::string& name : names) {
    desk.write(name + ".yaml", bar);
    REQUIRE(desk.stray({"extract", name + ".yaml", "-o", "out", "--set", "mesh.adapt=false",
                        "--set", "parameters.l=" + std::to_string(length++)})
                .status == 0);
  }
  for (int length = 2; const std::string& name : names) {
    CAPTURE(name);
    for (const char* ending : {".asy", "_lumped.asy"})
      CHECK(resistance(placed(desk, name + ending, "in 0 0")) * 5.8e4 == near(length, 1e-3));
    CHECK_NOTHROW(ngspice_file(desk / ("out/" + name + "_bench.cir")));
    CHECK(exists(desk / ("out/" + name + ".lib")));
    ++length;
  }
}

TEST_CASE("a fit's symbol and bench find its netlist, whatever the name of the data") {
  for (const std::string& name : names) {
    CAPTURE(name);
    const Desk desk;
    desk.write(name + ".s1p", "# MHz Z RI R 1\n1 20 0\n2 20 0\n3 20 0\n4 20 0\n");
    REQUIRE(desk.stray({"fit", name + ".s1p", "-o", "out"}).status == 0);
    int checked = 0;
    for (const auto& file : desk.files("out")) {
      if (file.first.ends_with(".asy"))
        checked += resistance(placed(desk, file.first, "in 0")) == near(20, 1e-3);
      if (file.first.ends_with(".cir")) checked += !ngspice_file(desk / "out" / file.first).empty();
    }
    CHECK(checked == 2);
  }
}

TEST_CASE("a starter model finds its geometry, and a library's page its parts, whatever the name") {
  for (const std::string& name : names) {
    CAPTURE(name);
    const Desk desk;
    desk.write(name + "/" + name + ".geo",
               "SetFactory(\"OpenCASCADE\");\nBox(1) = {0, 0, 0, 6, 1, 1};\n");
    REQUIRE(desk.stray({"inspect", name + "/" + name + ".geo", "-o", "start"}).status == 0);
    succeed(desk, "stray library start/*.yaml -o out --set 'frequencies=[1]'" + roughly);
    const std::string link = found_in(desk.read("out/library.html"), "<a href=\"([\\w./-]+)\"");
    CHECK(exists(desk / "out" / link));
  }
}
