#include <fmt/core.h>

#include "helpers/workshop.h"

using namespace stray::testing;
using nlohmann::json;

namespace {

/// A fork whose two tines end side by side, and a washer.
const std::string two_parts = R"(SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 20, 5, 1};
Box(2) = {-1, 2, -1, 19, 1, 3};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
Cylinder(4) = {10, 2, 5, 0, 0, 1, 3};
Cylinder(5) = {10, 2, 4, 0, 0, 3, 2};
BooleanDifference(6) = {Volume{4}; Delete;}{Volume{5}; Delete;};
Physical Volume("Brass washer") = {6};
)";

/// The bar is on line 3, and `more` starts on line 4.
Outcome inspect_bar_with(const std::string& more, const std::string& options = "") {
  const Desk desk;
  desk.write("m.yaml", "units: mm\nbodies:\n  bar: {material: copper, box: [0, 0, 0, 10, 2, 1]}\n" +
                           more +
                           "terminals: {a: {at: [0, 1, 0.5]}, b: {at: [5, 1, 0], radius: 0.5}}\n");
  return succeed(desk, "stray inspect m.yaml --quiet " + options);
}

}  // namespace

TEST_CASE("inspect --json lists solids and faces in millimetres, and writes nothing") {
  const Desk desk;
  desk.write("m.yaml", "units: cm\nbodies: {bar: {material: copper, box: [0, 0, 0, 2, 1, 0.5]}}");
  const json solid = json::parse(succeed(desk, "stray inspect m.yaml --json").out)["solids"][0];
  CHECK(solid["name"] == "bar");
  CHECK(solid["volume"] == 1000);
  CHECK(solid["box"] == json{0, 0, 0, 20, 10, 5});
  REQUIRE(solid["faces"].size() == 6);
  const json end = solid["faces"][1];
  CHECK(end["area"] == 50);
  CHECK(end["center"] == json{20, 5, 2.5});
  CHECK(end["normal"] == json{1, 0, 0});
  CHECK(!exists(desk / "m-results"));
}

TEST_CASE("each face's point picks that face, also on a ring and where it is curved") {
  const Desk desk;
  desk.write("parts.geo", two_parts);
  std::string model =
      "units: mm\ngeometry: parts.geo\nbodies: {m: {material: tin, solid: all}}\nterminals:\n";
  const json listed = json::parse(succeed(desk, "stray inspect parts.geo --json").out);
  for (const json& solid : listed["solids"]) {
    for (const json& face : solid["faces"])
      model += fmt::format("  f{}: {{at: {}}}\n", face["id"].dump(), face["point"].dump());
  }
  desk.write("m.yaml", model);
  const json found = json::parse(succeed(desk, "stray inspect m.yaml --json").out);
  CHECK(found["terminals"].size() == 14);
  for (const json& terminal : found["terminals"])
    CHECK(terminal["name"] == "f" + terminal["faces"].at(0).dump());
  CHECK(found["conductors"] == json{"m", "m_2"});
}

TEST_CASE("the starter model reads back, and an edited one is kept") {
  const Desk desk;
  desk.write("mes pièces/a: b.geo", two_parts);
  const std::string line = "stray inspect 'mes pièces/a: b.geo' -o out", starter = "out/a: b.yaml";
  CHECK(contains(succeed(desk, line).out, "stray extract 'out/a: b.yaml'"));
  CHECK(contains(desk.read(starter), "brass_washer: {material: brass, solid: 6}"));
  CHECK(contains(desk.read(starter), "solid3_a: {at: [[0, 1, 0.5], [0, 4, 0.5]]}"));
  CHECK(contains(desk.read(starter), "solid3_b: {at: [20, 2.5, 0.5]}"));
  const json found = json::parse(succeed(desk, "stray inspect --json '" + starter + "'").out);
  CHECK(found["ports"].size() == 2);
  CHECK(found["warnings"].empty());

  desk.write(starter, "# edited\n");
  CHECK(contains(succeed(desk, line).err, "is kept"));
  CHECK(desk.read(starter) == "# edited\n");
}

TEST_CASE("a sound model shows its conductors and ports, and no warning") {
  const Outcome outcome = inspect_bar_with(
      "  post: {material: brass, cylinder: {from: [9, 1, 1], to: [9, 1, 5], radius: 0.5}}\n"
      "  board: {material: fr4, box: [0, 2, 0, 10, 4, 1]}\n",
      "--json");
  const json found = json::parse(outcome.out);
  CHECK(outcome.err == "");
  CHECK(found["conductors"] == json{"bar"});
  CHECK(found["solids"][1]["conductor"] == "bar");
  CHECK(found["solids"][2]["conductor"].is_null());
  CHECK(found["ports"][0] == json{{"name", "p1"}, {"from", "a"}, {"to", "b"}});
}

TEST_CASE("inspect names the usual traps") {
  const std::pair<std::string, std::string> cases[] = {
      {"box: [10.002, 0, 0, 20, 2, 1]",
       "m.yaml:4: \"bar\" and \"other\" nearly touch: a gap of 0.002 mm"},
      {"box: [3, -9, 1.01, 4, 9, 2]", "nearly touch: a gap of 0.01 mm"},
      {"box: [9, 0, 0, 20, 2, 1]", "overlap by 2 mm³"},
      {"box: [10, 2, 0, 20, 4, 1]", "only in a point or a line"},
      {"box: [0, 5, 0, 10, 7, 1]", "m.yaml:4: the conductor \"other\" has no terminal"}};
  for (const auto& [shape, trap] : cases) {
    const std::string said = inspect_bar_with("  other: {material: copper, " + shape + "}\n").err;
    CAPTURE(said);
    CHECK(contains(said, trap));
  }
  CHECK(contains(inspect_bar_with("", "--set units=m").err,
                 "10 m long, which suggests the wrong unit"));
  CHECK(contains(inspect_bar_with("", "--set 'terminals.a.at=[-1, 1, 0.5]'").err,
                 "The nearest is face"));
}

TEST_CASE("a thin gap with an insulator in it is no trap") {
  CHECK(!contains(inspect_bar_with("  film: {material: pet, box: [0, 0, 1, 10, 2, 1.01]}\n"
                                   "  top: {material: copper, box: [0, 0, 1.01, 10, 2, 2]}\n")
                      .err,
                  "nearly"));
}

TEST_CASE("inspect refuses a missing or broken file, and writes nothing") {
  const Desk desk;
  desk.write("broken.step", "ISO-10303-21;\nHEADER;\n");
  for (const std::string file : {"gone.step", "broken.step", "gone.yaml"}) {
    const Outcome outcome = desk.stray({"inspect", file, "-o", "out"});
    CHECK(outcome.status == 2);
    CHECK(contains(outcome.err, "error: " + file + ": "));
  }
  CHECK(!exists(desk / "out"));
}

TEST_CASE("the XT60 plug's solids have their names, and its starter has both pins" *
          needs_shared()) {
  const Desk desk;
  CHECK(desk.stray({"inspect", shared_folder / "cad/xt60_plug.step"}).status == 0);
  const json found =
      json::parse(succeed(desk, "stray inspect xt60_plug-results/xt60_plug.yaml --json").out);
  std::map<std::string, std::string> materials;
  for (const json& solid : found["solids"]) materials[solid["name"]] = solid["material"];
  CHECK(json(materials) == json{{"Body8", "nylon"}, {"Pin1", "copper"}, {"Pin2", "copper"}});
  CHECK(found["conductors"].size() == 2);
  CHECK(found["ports"].size() == 2);
}
