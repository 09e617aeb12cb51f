#include "helpers/near.h"
#include "helpers/ngspice.h"
#include "helpers/spice_subset.h"
#include "helpers/workshop.h"

using namespace stray::testing;
using nlohmann::json;

namespace {

const std::string pair = R"(units: mm
physics: mqs
bodies:
  one: {material: copper, box: [0, 0, 0, 6, 1, 1]}
  two: {material: copper, box: [0, 3, 0, 6, 4, 1]}
terminals:
  a: {at: [0, 0.5, 0.5]}
  b: {at: [6, 0.5, 0.5]}
  c: {at: [0, 3.5, 0.5]}
  d: {at: [6, 3.5, 0.5]}
frequencies: [0, 1 kHz, 1 MHz]
)";

const std::string extract = "stray extract m.yaml -o out" + roughly;

}  // namespace

TEST_CASE("extract writes each file of the interface, the same on each run") {
  const Desk desk;
  desk.write("m.yaml", pair);
  CHECK(contains(succeed(desk, extract + " --fields").out, "nH"));
  const auto files = desk.files("out");
  for (const char* name : {"m.lib", "m_lumped.lib", "m.asy", "m_lumped.asy", "m.s2p", "m.csv",
                           "m.html", "m.json", "m_bench.cir"}) {
    CAPTURE(name);
    CHECK(files.contains(name));
  }
  CHECK(std::ranges::any_of(files, [](const auto& file) { return file.first.ends_with(".vtu"); }));
  const json result = read_json(desk, "out/m.json");
  for (const char* key : {"format", "name", "physics", "ports", "frequencies", "z_real", "z_imag",
                          "r_dc", "l_dc", "l_pec", "conductors", "c_maxwell", "resonances",
                          "error_estimate", "mesh", "seconds", "fit", "model"}) {
    CAPTURE(key);
    CHECK(result.contains(key));
  }
  CHECK(result["z_real"][0][0][0].get<double>() * 5.8e4 == near(6));
  CHECK_NOTHROW(ngspice_file(desk / "out/m_bench.cir"));
  succeed(desk, extract);
  CHECK(desk.read("out/m.s2p") == files.at("m.s2p"));
  CHECK(desk.read("out/m.lib") == files.at("m.lib"));
}

TEST_CASE("a fault in the model is named, and leaves earlier results untouched") {
  const Desk desk;
  desk.write("m.yaml", pair);
  succeed(desk, extract);
  const auto before = desk.files("out");
  desk.write("broken.step", "ISO-10303-21;\nnothing\n");
  for (const auto& [fault, cause] :
       std::map<std::string, std::string>{{"frequncies=[1]", "frequencies"},
                                          {"bodies.one.material=coper", "copper"},
                                          {"terminals.a.at=[0, 2, 5]", "nearest"},
                                          {"ports={p: [a, c]}", "darwin"},
                                          {"geometry=missing.step", "missing.step"},
                                          {"geometry=broken.step", "broken.step"},
                                          {"mesh={size: 0.002, time_limit: 1}", "mesh"}}) {
    const Outcome outcome = desk.stray({"extract", "m.yaml", "-o", "out", "--set", fault});
    const std::string said = fault + ": " + outcome.err;
    CAPTURE(said);
    CHECK(outcome.status == 2);
    CHECK(contains(outcome.err, cause));
    CHECK(desk.files("out") == before);
  }
}

TEST_CASE("a kill or a failed write leaves earlier results whole") {
  const Desk desk;
  desk.write("m.yaml", pair);
  succeed(desk, extract);
  const auto before = desk.files("out");
  CHECK(desk.shell("timeout -s KILL 0.5 stray extract m.yaml -o out --set accuracy=0.05%").status !=
        0);
  // The page is larger than this limit, and the other files of the fit are not.
  const Outcome full = desk.shell("trap '' XFSZ; ulimit -f 16; stray fit out/m.s2p -o out");
  CHECK(full.status != 0);
  CHECK(contains(full.err, "m.html"));
  CHECK(desk.files("out") == before);
}

TEST_CASE("waiting threads soon sleep, unless the user says otherwise") {
  const Desk desk;
  const auto settings = [&](const std::string& variable) {
    return succeed(desk, "env -u GOMP_SPINCOUNT -u OMP_WAIT_POLICY OMP_DISPLAY_ENV=verbose " +
                             variable + " stray --version")
        .err;
  };
  CHECK(contains(settings(""), "GOMP_SPINCOUNT = '1000'"));
  CHECK(contains(settings("GOMP_SPINCOUNT=7"), "GOMP_SPINCOUNT = '7'"));
  CHECK(contains(settings("OMP_WAIT_POLICY=passive"), "GOMP_SPINCOUNT = '0'"));
}

TEST_CASE("no output overwrites an input") {
  const Desk desk;
  desk.write("m.json", pair);
  CHECK(desk.shell("stray extract m.json -o ." + roughly).status == 2);
  CHECK(desk.read("m.json") == pair);
}

TEST_CASE("a broken limit gives status 3, with the results written") {
  const Desk desk;
  desk.write("m.yaml", pair + "connect: [[b, d]]\nports: {loop: [a, c]}\n");
  succeed(desk, extract + " --set 'limits={l: {inductance: loop, max: 5 nH}}'");
  CHECK(desk.shell(extract + " --set 'limits={l: {inductance: loop, max: 1 nH}}'").status == 3);
  CHECK(read_json(desk, "out/m.json")["limits"][0]["passed"] == false);
}

TEST_CASE("awkward names become distinct pins, and no cell of the table is a formula") {
  const Desk desk;
  desk.write("m.yaml", pair.substr(0, pair.find("terminals:")) + R"(terminals:
  gnd: {at: [0, 0.5, 0.5]}
  "0": {at: [6, 0.5, 0.5]}
  DC+: {at: [0, 3.5, 0.5]}
  "DC-\n.end": {at: [6, 3.5, 0.5]}
ports: {"=1+1": [gnd, "0"]}
frequencies: [1 kHz]
)");
  succeed(desk, extract);
  const std::string library = desk.read("out/m.lib");
  CHECK(spice_subset_violations(library) == std::vector<std::string>{});
  CHECK(ngspice(library + "X1 in x x 0 0 m\nI1 0 in 1\n", {"op"})[0].at("v(in)")[0].real() *
            5.8e4 ==
        near(12));
  const std::string table = "\n" + desk.read("out/m.csv");
  for (const char* formula : {",=", "\n=", ",\"=", "\n\"="}) CHECK_FALSE(contains(table, formula));
}
