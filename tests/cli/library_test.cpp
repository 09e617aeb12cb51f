#include "helpers/near.h"
#include "helpers/ngspice.h"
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
