#include <fmt/core.h>

#include <set>

#include "helpers/near.h"
#include "helpers/workshop.h"

using namespace stray::testing;

namespace {

const std::string rod = R"(units: mm
physics: mqs
frequencies: [1 kHz, 10 kHz, 100 kHz, 1 MHz]
parameters: {l: 50}
bodies: {w: {material: copper, cylinder: {from: [0, 0, 0], to: [l, 0, 0], radius: 1}}}
terminals: {a: {at: [0, 0, 0]}, b: {at: [l, 0, 0]}}
)";

std::string resistor(int ohms) {
  return fmt::format("# MHz Z RI R 1\n1 {0} 0\n2 {0} 0\n3 {0} 0\n4 {0} 0\n", ohms);
}

void check_refused(const Desk& desk, const std::string& line, const std::string& file) {
  const std::string before = desk.read(file);
  const Outcome outcome = desk.shell(line);
  CAPTURE(line);
  CAPTURE(outcome.err);
  CHECK(outcome.status == 2);
  CHECK(contains(outcome.err, std::filesystem::path(file).filename()));
  CHECK(!contains(outcome.err, "fitting"));
  CHECK(desk.read(file) == before);
  succeed(desk, line + " --force");
  CHECK(desk.read(file) != before);
}

}  // namespace

TEST_CASE(
    "no command replaces the user's file without --force, and each says so before it solves") {
  const Desk desk;
  desk.write("rod.yaml", rod);
  desk.write("r.s1p", resistor(20));
  for (const auto& [line, file] :
       std::map<std::string, std::string>{{"extract rod.yaml -o a", "a/rod.s1p"},
                                          {"fit r.s1p -o b", "b/r_bench.cir"},
                                          {"library rod.yaml -o c", "c/library.lib"},
                                          {"library rod.yaml -o d", "d/parts/rod/rod.lib"},
                                          {"inspect rod.yaml -o e", "e/rod_inspect.html"},
                                          {"convert r.s1p f/r.csv", "f/r.csv"}}) {
    desk.write(file, "an afternoon's work\n");
    check_refused(desk, "stray " + line, file);
    succeed(desk, "stray " + line);
  }
}

TEST_CASE("an edited model replaces all its results, but no edited file and no other command's") {
  const Desk desk;
  desk.write("rod.yaml", rod);
  succeed(desk, "stray extract rod.yaml");
  succeed(desk,
          "stray extract rod.yaml --set physics=darwin --set 'ports={p: [a, b], q: [a, ref]}'");
  CHECK(exists(desk / "rod-results/rod.s2p"));
  CHECK(!exists(desk / "rod-results/rod.s1p"));
  CHECK(!exists(desk / "rod-results/Zc.mat"));
  desk.write("rod-results/rod_bench.cir", "* edited\n");
  check_refused(desk, "stray extract rod.yaml", "rod-results/rod_bench.cir");
  desk.write("other/rod.yaml", rod);
  check_refused(desk, "stray extract other/rod.yaml --set parameters.l=9", "rod-results/rod.lib");
  check_refused(desk, "stray fit rod-results/rod.s1p", "rod-results/rod.lib");
}

TEST_CASE("a folder that lost its record is used again, and keeps what was in it") {
  const Desk desk;
  desk.write("rod.yaml", rod);
  desk.write("r.s1p", resistor(20));
  const std::string all =
      "stray extract rod.yaml -o a && stray fit r.s1p -o b && stray library rod.yaml -o c && stray "
      "inspect rod.yaml -o d";
  succeed(desk, all + " && find . -name .stray-record -delete");
  desk.write("a/rod_bench.cir", "* edited\n");
  CHECK(contains(succeed(desk, all).err, "moved to a/earlier"));
  CHECK(desk.read("a/earlier/rod_bench.cir") == "* edited\n");
}

TEST_CASE("names in other scripts give folders and subcircuits of their own") {
  const Desk desk;
  std::set<std::string> libraries;
  for (const std::string name : {"电感", "磁珠"}) {
    desk.write(name + ".s1p", resistor(20));
    succeed(desk, "stray fit " + name + ".s1p");
    libraries.insert(succeed(desk, "grep -h ^.subckt " + name + "-results/*.lib").out);
  }
  CHECK(libraries.size() == 2);
}

TEST_CASE("results and first models name no absolute path") {
  const Desk desk;
  desk.write("p/rod.yaml", rod + "limits: {short: {inductance: p1, max: 1}}\n");
  desk.write(
      "p/bar.geo",
      "SetFactory(\"OpenCASCADE\");\nBox(1) = {0, 0, 0, 6, 1, 1};\nBox(2) = {0, 3, 0, 6, 1, 1};\n");
  desk.write("p/bar.yaml",
             "units: mm\nphysics: mqs\nfrequencies: [1]\ngeometry: bar.geo\nbodies: {b: {material: "
             "copper, solid: 1}, "
             "c: {material: pet, box: [1, 0.2, 0.2, 2, 0.8, 0.8]}}\nterminals: {a: {at: [0, 0.5, "
             "0.5]}, b: {at: [6, 0.5, 0.5]}}\n");
  succeed(desk, "stray inspect $PWD/p/bar.geo -o $PWD/out && stray library $PWD/p/*.yaml -o out" +
                    roughly);
  CHECK(contains(desk.read("out/library.lib"), "bar.yaml:5: body"));
  CHECK(desk.shell("grep -rlF $PWD out").out == "");
}

TEST_CASE("a library notices an include whose name is computed") {
  const Desk desk;
  desk.write("m.geo",
             "SetFactory(\"OpenCASCADE\");\nInclude Sprintf(\"size%g.geo\", 1);\nBox(1) = {0, 0, "
             "0, 5, w, 1};\n");
  desk.write("m.yaml",
             "units: mm\nphysics: mqs\nfrequencies: [1]\ngeometry: m.geo\nbodies: {bar: {material: "
             "copper, solid: all}}\n"
             "terminals: {a: {at: [0, 0.5, 0.5]}, b: {at: [5, 0.5, 0.5]}}\n");
  for (const int width : {1, 2}) {
    desk.write("size1.geo", fmt::format("w = {};\n", width));
    succeed(desk, "stray library m.yaml" + roughly);
    const double resistance = read_json(desk, "m-results/parts/m/m.json")["r_dc"][0][0];
    CHECK(resistance * 5.8e4 == near(5.0 / width, 1e-3));
  }
  CHECK(contains(succeed(desk, "stray library m.yaml" + roughly).out, "1 unchanged"));
}

TEST_CASE("a library keeps a part that it no longer lists only while the model still gives it") {
  const Desk desk;
  desk.write("rod.yaml", rod + "sweep: {l: [20, 30]}\n");
  succeed(desk, "stray library rod.yaml -o out");
  const std::string one = "stray library rod.yaml -o out --set 'sweep.l=[20]'";
  succeed(desk, one);
  CHECK(!exists(desk / "out/rod_l_30.asy"));
  CHECK(exists(desk / "out/parts/rod_l_30/rod_l_30.lib"));
  std::filesystem::remove(desk / "out/parts/rod_l_20/rod_l_20.lib");
  CHECK(contains(succeed(desk, one).out, "1 solved"));
  succeed(desk, one + " --set bodies.w.material=gold");
  CHECK(!exists(desk / "out/parts/rod_l_30"));
}
