#include <cmath>

#include "helpers/near.h"
#include "helpers/workshop.h"

using namespace stray::testing;
using nlohmann::json;

namespace {

const std::string wire = R"(units: mm
bodies:
  wire: {material: gold, wire: {path: [[0, 0, 0], [1, 0, 1], [3, 0, 1], [4, 0, 0]], radius: 0.02}}
terminals: {a: {at: [0, 0, 0]}, b: {at: [4, 0, 0]}}
)";

const std::string block = R"(units: mm
physics: mqs
frequencies: [1e3]
accuracy: 5%
bodies: {block: {material: copper, box: [0, 0, 0, 4, 3, 2]}}
terminals: {a: {at: [0, 1, 1]}, b: {at: [2, 1, 2], radius: 0.5}}
)";

}  // namespace

TEST_CASE("a bond wire is solved as segments, with its capacitance, and starts no mesher") {
  const Desk desk;
  desk.write("m.yaml", wire);
  // Each program that starts then names its libraries.
  const Outcome outcome = succeed(desk, "LD_DEBUG=files stray extract m.yaml -o out");
  CHECK(contains(outcome.err, "libc.so"));
  CHECK(!contains(outcome.err, "libgmsh"));
  CHECK(contains(outcome.out, "Method: integral, as"));
  const json result = read_json(desk, "out/m.json");
  CHECK(result["method"] == "integral");
  CHECK(result["model"]["method"] == "auto");
  CHECK(result["c_maxwell"][0][0] > 0);
  CHECK(result["fit"]["passive"] == true);
  CHECK(result["warnings"].empty());
  CHECK(contains(desk.read("out/m.html"), "current density"));
}

TEST_CASE("the budgets under `mesh` do not choose the engine") {
  const Desk desk;
  desk.write("m.yaml", wire + "mesh: {max_unknowns: 500000, time_limit: 100}\n");
  succeed(desk, "stray extract m.yaml -o out");
  CHECK(read_json(desk, "out/m.json")["method"] == "integral");
}

TEST_CASE("auto gives a thick part to the surfaces, and to the finite elements what those miss") {
  const Desk desk;
  desk.write("m.yaml", block);
  CHECK(contains(succeed(desk, "stray extract m.yaml -o out").out,
                 "Method: integral, as surface triangles"));
  CHECK(contains(desk.read("out/m.html"), "current density"));
  const json by_surfaces = read_json(desk, "out/m.json");
  CHECK(contains(succeed(desk, "stray extract m.yaml -o out --set accuracy=1%").out,
                 "Method: finite elements, as surface triangles would miss"));
  const json by_elements = read_json(desk, "out/m.json");
  CHECK(by_elements["method"] == "fem");
  for (const char* key : {"r_dc", "l_dc", "l_pec"})
    CHECK(by_surfaces[key][0][0].get<double>() ==
          near(by_elements[key][0][0],
               2 * by_surfaces["error_estimate"][std::string(key, 1)].get<double>()));
  const Outcome refused =
      desk.shell("stray extract m.yaml --set method=integral --set boundary=electric");
  CHECK(refused.status == 2);
  CHECK(contains(refused.err, "method: fem"));
}

TEST_CASE("both engines give a FastHenry file the same pins and nearly the same values") {
  const Desk desk;
  desk.write(
      "m.inp",
      "pair\n.units mm\n.default z=0 w=1 h=1\nN1 x=0 y=0\nN2 x=8 y=0\nN3 x=0 y=3\nN4 x=8 y=3\n"
      "E1 N1 N2\nE2 N3 N4\n.equiv N2 N4\n.external N1 N3\n.freq fmin=1 fmax=1\n.end\n");
  succeed(desk, "stray extract m.inp -o bars");
  succeed(desk, "stray extract m.inp -o solids --set method=fem --set accuracy=3%");
  const json bars = read_json(desk, "bars/m.json"), solids = read_json(desk, "solids/m.json");
  CHECK(bars["method"] == "integral");
  CHECK(solids["method"] == "fem");
  REQUIRE(bars["terminals"].size() == solids["terminals"].size());
  for (size_t k = 0; k < bars["terminals"].size(); ++k)
    CHECK(bars["terminals"][k]["pin"] == solids["terminals"][k]["pin"]);
  CHECK(bars["l_dc"][0][0].get<double>() == near(solids["l_dc"][0][0], 0.03));
}

TEST_CASE("method: both gives the two engines' L as a bracket, or says why it cannot") {
  const Desk desk;
  desk.write("m.yaml", R"(units: mm
physics: mqs
method: both
frequencies: [1]
bodies: {bar: {material: copper, box: [0, 0, 0, 20, 1, 1]}}
terminals: {a: {at: [0, 0.5, 0.5]}, b: {at: [20, 0.5, 0.5]}}
)");
  CHECK(contains(succeed(desk, "stray extract m.yaml -o out").out, "by both engines"));
  CHECK(contains(desk.read("out/m.html"), "Bracket"));
  const json bracket = read_json(desk, "out/m.json")["bracket"];
  const double fem = bracket["fem"][0][0], integral = bracket["integral"][0][0];
  // Rosa's formula, which is good to a thousandth here.
  const double exact = 4e-9 * (std::log(20) + 0.5 + 0.2235 / 10);
  CHECK(fem < 1.002 * exact);
  CHECK(integral > 0.998 * exact);
  CHECK(integral / fem == near(1, 0.01));

  const Outcome stopped = succeed(desk, "stray extract m.yaml -o out --set time_budget=0.001");
  CHECK(contains(stopped.err, "no bracket here: the run stopped"));
  CHECK(read_json(desk, "out/m.json")["l_dc"][0][0].get<double>() == near(exact, 0.01));

  const std::string ball =
      " --set 'bodies.ball={material: tin, sphere: {center: [5, 5, 0], radius: 1}}'";
  CHECK(contains(succeed(desk, "stray extract m.yaml -o out --set conductors=pec" + ball).out,
                 "Upper bound"));
  const json bounds = read_json(desk, "out/m.json")["bracket"];
  CHECK(bounds["is_bound"] == true);
  CHECK(bounds["fem"][0][0] < bounds["integral"][0][0]);

  const std::string wall = " --set boundary=electric";
  CHECK(contains(succeed(desk, "stray extract m.yaml -o out" + wall + roughly).err, "no bracket"));
  CHECK(!read_json(desk, "out/m.json").contains("bracket"));
}

TEST_CASE("surfaces write their currents with --fields, and map the near field") {
  const Desk desk;
  desk.write("m.yaml", R"(units: mm
physics: mqs
method: surface
frequencies: [1e6]
bodies: {loop: {material: copper, box: [0, 0, 0, 20, 20, 2], holes: [{box: [2, 2, -1, 18, 18, 3]}, {box: [9.5, -1, -1, 10.5, 3, 3]}]}}
terminals: {a: {at: [9.5, 1, 1]}, b: {at: [10.5, 1, 1]}}
ports: {p: [a, b]}
studies: {probe: {kind: near_field, loop: p, height: 30, frequency: 1 MHz}}
)");
  succeed(desk, "stray extract m.yaml -o out --fields");
  CHECK(contains(desk.read("out/m_port1.vtu"), "J_real"));
  CHECK(contains(desk.read("out/m_surface.vtu"), "J_p"));
  // The current keeps to the inner side of the ring, between 16 and 18 mm across.
  const double moment = read_json(desk, "out/m.json")["studies"]["probe"]["dipole_moment"];
  CHECK(moment > 256e-6);
  CHECK(moment < 324e-6);
}
