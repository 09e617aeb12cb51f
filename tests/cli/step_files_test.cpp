#include <fmt/core.h>

#include <numbers>
#include <regex>

#include "helpers/near.h"
#include "helpers/workshop.h"

using namespace stray::testing;
using nlohmann::json;

namespace {

void export_step(const Desk& desk, const std::string& script) {
  desk.write("part.geo", "SetFactory(\"OpenCASCADE\");\n" + script + "\n");
  succeed(desk, "gmsh part.geo -0 -o part.step");
}

/// Also writes the first model, as out/NAME.yaml.
json guesses(const Desk& desk, const std::string& file = "part.step") {
  return json::parse(succeed(desk, "stray inspect --json -o out " + file).out);
}

std::string awkward(const std::string& name) {
  return shared_folder / "cad" / "awkward" / name;
}

double terminal_area(const json& found, int terminal) {
  double area = 0;
  for (const json& solid : found["solids"]) {
    for (const json& face : solid["faces"]) {
      for (const json& id : found["terminals"][terminal]["faces"])
        area += id == face["id"] ? face["area"].get<double>() : 0;
    }
  }
  return area;
}

/// In squares of a millimetre of copper.
double resistance_of(const Desk& desk, const std::string& model) {
  succeed(desk, "stray extract -o solved --set name=m --set physics=mqs --set frequencies=[1] " +
                    model + on_first_mesh);
  return read_json(desk, "solved/m.json")["r_dc"][0][0].get<double>() * 5.8e4;
}

const std::string package = R"(Box(1) = {-5, 0, 0, 10, 9, 4};
Box(2) = {-3, -10, 1, 1, 10, 0.5}; Box(3) = {2, -10, 1, 1, 10, 0.5};
BooleanUnion{Volume{1}; Delete;}{Volume{2, 3}; Delete;})";

}  // namespace

TEST_CASE("a loose face is left out, and loose faces that enclose a volume become a solid") {
  const Desk desk;
  export_step(desk,
              "Box(1) = {0, 0, 0, 6, 1, 1}; Rectangle(20) = {0, 3, 0, 2, 2};"
              "Box(2) = {0, 0, 5, 3, 2, 1}; Delete{Volume{2};}");
  const json found = guesses(desk);
  REQUIRE(found["solids"].size() == 2);
  CHECK(found["solids"][1]["volume"].get<double>() == near(6));
  CHECK(contains(found["warnings"].dump(), "solid 2 was sewn from loose faces"));
  CHECK(contains(found["warnings"].dump(), "a loose face encloses no volume, and is left out"));
}

TEST_CASE("an edge of nanometres is dropped, and the solid keeps its resistance") {
  const Desk desk;
  export_step(desk, R"(Point(1) = {0, 0, 0}; Point(2) = {0.99998, 0, 0}; Point(3) = {1, 0.00002, 0};
Point(4) = {1, 1, 0}; Point(5) = {0, 1, 0};
For k In {1:5}
  Line(k) = {k, k % 5 + 1};
EndFor
Curve Loop(1) = {1:5}; Plane Surface(1) = {1}; Extrude{0, 0, 8}{Surface{1};})");
  CHECK(contains(guesses(desk)["warnings"].dump(), "solid 1 was healed"));
  CHECK(resistance_of(desk, "out/part.yaml") == near(8, 1e-3));
}

TEST_CASE(
    "a mould that is fused to its leads is cut away in the first model, and warned of elsewhere") {
  const Desk desk;
  export_step(desk, package);
  const json found = guesses(desk);
  CHECK(contains(found["warnings"].dump(), "plastic and metal fused into one piece"));
  REQUIRE(found["terminals"].size() == 4);
  CHECK(found["terminals"][0]["name"] == "lead1_a");
  CHECK(terminal_area(found, 0) == near(0.5));
  CHECK(resistance_of(desk, "out/part.yaml") == near(20, 0.005));
  CHECK(read_json(desk, "solved/m.json")["conductors"].size() == 2);

  desk.write("whole.yaml",
             "units: mm\ngeometry: part.step\nbodies: {all: {material: copper, solid: 1}}\n");
  CHECK(contains(guesses(desk, "whole.yaml")["warnings"].dump(), "holes: [{box: [-5.01, -0.01"));
}

TEST_CASE(
    "a cover that a housing's pins pass through is no metal, and that is said to be a guess") {
  const Desk desk;
  export_step(desk, R"(Box(1) = {0, 0, 0, 1, 1, 14}; Box(2) = {4, 0, 0, 1, 1, 14};
Box(3) = {-2, -2, 4, 9, 5, 8}; Box(4) = {-2, -2, 2, 9, 5, 2};
BooleanDifference{Volume{3, 4}; Delete;}{Volume{1, 2};})");
  const json found = guesses(desk);
  CHECK(found["conductors"].size() == 2);
  CHECK(contains(found["warnings"].dump(), "guessed to be nylon"));
}

TEST_CASE("terminals are guessed at bolt holes and slots, and never at a chamfer or a bare tip") {
  const Desk desk;
  const std::string chamfered =
      "Box(1) = {0, 0, 0, 60, 16, 3}; Box(2) = {58, -4, -1, 4, 4, 5};"
      "Rotate{{0, 0, 1}, {60, 0, 0}, Pi/4}{Volume{2};} BooleanDifference(3) = {Volume{1}; "
      "Delete;}{Volume{2}; Delete;};";
  export_step(desk, chamfered);
  CHECK(terminal_area(guesses(desk), 0) == near(48));
  CHECK(terminal_area(guesses(desk), 1) > 35);

  export_step(desk, chamfered + R"(Cylinder(4) = {8, 8, -1, 0, 0, 5, 3};
Cylinder(5) = {46, 8, -1, 0, 0, 5, 3}; Cylinder(6) = {50, 8, -1, 0, 0, 5, 3}; Box(7) = {46, 5, -1, 4, 6, 5};
BooleanDifference{Volume{3}; Delete;}{Volume{4:7}; Delete;})");
  const json bolted = guesses(desk);
  CHECK(terminal_area(bolted, 0) == near(18 * std::numbers::pi));
  CHECK(terminal_area(bolted, 1) == near(18 * std::numbers::pi + 24));

  export_step(desk,
              "Cylinder(1) = {0, 0, 0, 0, 0, 12, 0.5}; Cone(2) = {0, 0, 12, 0, 0, 0.6, 0.5, 0.1};"
              "BooleanUnion{Volume{1}; Delete;}{Volume{2}; Delete;}");
  CHECK(terminal_area(guesses(desk), 1) > std::numbers::pi / 4);
}

TEST_CASE("a terminal may list faces, points or patches") {
  const Desk desk;
  // A fork, whose tines are 10 squares each and share the current.
  export_step(desk,
              "Box(1) = {0, 0, 0, 10.1, 3, 1}; Box(2) = {-1, 1, -1, 11, 1, 3};"
              "BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}");
  const auto with = [&](const std::string& tines) {
    desk.write("m.yaml",
               "units: mm\ngeometry: part.step\nbodies: {fork: {material: copper, solid: 1}}\n"
               "terminals: {a: " +
                   tines + ", b: {at: [10.1, 1.5, 0.5]}}\n");
    return resistance_of(desk, "m.yaml");
  };
  const double both = with("{at: [[0, 0.5, 0.5], [0, 2.5, 0.5]]}");
  CHECK(read_json(desk, "solved/m.json")["model"]["terminals"]["a"]["at"].size() == 2);
  const json faces = guesses(desk, "m.yaml")["terminals"][0]["faces"];
  CHECK(with("{face: " + faces.dump() + "}") == near(both, 1e-9));
  CHECK(with("{at: [[0, 0.5, 0.5], [0, 2.5, 0.5]], radius: 0.45}") == near(both, 0.02));
  CHECK(with("{at: [[0, 0.5, 0.5]]}") > both + 4.9);
  CHECK(contains(desk.shell("stray extract m.yaml --set 'terminals.a={face: []}'").err,
                 "terminals.a.face"));
}

TEST_CASE("the faults of real CAD files are read past" * needs_shared()) {
  const Desk desk;
  CHECK(guesses(desk, awkward("round_tip.step"))["solids"][0]["volume"].get<double>() ==
        near(32 * std::numbers::pi / 3, 1e-4));
  CHECK(resistance_of(desk, "out/round_tip.yaml") == near(10 / std::numbers::pi, 0.1));
  CHECK(resistance_of(desk, awkward("loose_face.yaml")) == near(5, 1e-4));
  CHECK(guesses(desk, awkward("air_box.step"))["solids"][2]["material"] == "air");
  CHECK(guesses(desk, awkward("via.step"))["solids"][0]["material"] == "fr4");
  CHECK(contains(guesses(desk, awkward("bond_tangent.step"))["warnings"].dump(),
                 "touch only in a point or a line"));
  CHECK(contains(desk.shell("timeout 60 stray extract out/bond_tangent.yaml").err,
                 "`intended: [gaps]`"));
  CHECK(guesses(desk, shared_folder / "cad/real/we_tpc.step")["solids"].size() == 6);
}

TEST_CASE("colours part a real package's leads from its mould" * needs_shared()) {
  const Desk desk;
  CHECK(contains(guesses(desk, shared_folder / "cad/to247_fused.step")["warnings"].dump(),
                 "by its colours"));
  const json cut = guesses(desk, "out/to247_fused.yaml");
  CHECK(cut["conductors"].size() == 4);
  CHECK(cut["ports"].size() == 4);
  CHECK(cut["warnings"].empty());
}

TEST_CASE("a closed surface inside another is a cavity") {
  const Desk desk;
  export_step(desk,
              "Box(1) = {0, 0, 0, 6, 3, 3}; Box(2) = {1, 1, 1, 4, 1, 1}; Delete{Volume{1, 2};}");
  const json found = guesses(desk);
  REQUIRE(found["solids"].size() == 1);
  CHECK(found["solids"][0]["volume"].get<double>() == near(50));
}

TEST_CASE("a solid that lacks a face is refused, unless the model says that it does without") {
  const Desk desk;
  export_step(desk, "Box(1) = {0, 0, 0, 6, 1, 1}; Box(2) = {0, 0, 1, 6, 1, 1};");
  // This takes the last face out of the second solid's shell.
  std::string step = desk.read("part.step");
  const size_t end = step.find("))", step.rfind("CLOSED_SHELL")), last = step.rfind(',', end);
  desk.write("part.step", step.erase(last, end - last));
  CHECK(contains(guesses(desk)["warnings"].dump(), "enclose no volume"));
  const Outcome outcome = desk.shell("stray extract out/part.yaml" + on_first_mesh);
  CHECK(outcome.status == 2);
  CHECK(contains(outcome.err, "`intended: [open_solids]`"));
  CHECK(resistance_of(desk, "out/part.yaml --set 'intended=[open_solids]'") == near(6, 1e-3));
}

TEST_CASE("a solid's name gives its material, which the first model defines where it must") {
  const std::vector<std::pair<std::string, std::string>> names{{"SteelBolt_M6", "steel"},
                                                               {"stainless steel", "stainless"},
                                                               {"nickel-plated copper", "copper"},
                                                               {"tin plated steel", "steel"},
                                                               {"Nickel tab", "nickel"},
                                                               {"E25 core", "ferrite"},
                                                               {"pcb core", "fr4"},
                                                               {"air_coil", "copper"},
                                                               {"Al2O3", "alumina"},
                                                               {"FR4", "fr4"}};
  std::string script = "SetFactory(\"OpenCASCADE\");\n";
  for (size_t k = 1; k <= names.size(); ++k)
    script +=
        fmt::format("Box({0}) = {{0, {1}, 0, 6, 1, 1}}; Physical Volume(\"{2}\") = {{{0}}};\n", k,
                    2 * k, names[k - 1].first);
  const Desk desk;
  desk.write("part.geo", script);
  guesses(desk, "part.geo");
  const json solids = guesses(desk, "out/part.yaml")["solids"];
  for (size_t k = 0; k < names.size(); ++k) CHECK(solids[k]["material"] == names[k].second);
  CHECK(solids[5]["conductor"].is_null());
  CHECK(contains(desk.read("out/part.yaml"), "ferrite: {permeability: 2000}"));
}

TEST_CASE("a core stays one where the file has no metal") {
  const Desk desk;
  desk.write("part.geo",
             "SetFactory(\"OpenCASCADE\");\nBox(1) = {0, 0, 0, 6, 2, 2}; Physical "
             "Volume(\"ferrite\") = {1};\n");
  CHECK(guesses(desk, "part.geo")["solids"][0]["material"] == "ferrite");
}

TEST_CASE("a part's name counts where its body has a default one") {
  const Desk desk;
  export_step(desk, "Box(1) = {0, 0, 0, 6, 1, 1};");
  const std::string step = std::regex_replace(
      desk.read("part.step"), std::regex("'Open CASCADE STEP translator[^']*'"), "'brass_bar'");
  desk.write("part.step",
             std::regex_replace(step, std::regex("SOLID_BREP\\(''"), "SOLID_BREP('Body1'"));
  CHECK(guesses(desk)["solids"][0]["material"] == "brass");
}

TEST_CASE("what a real winding lies on is guessed to be a core" * needs_shared()) {
  const Desk desk;
  for (const char* file : {"cad/real/we_tpc.step", "assemblies/cm_choke.step"})
    CHECK(contains(guesses(desk, shared_folder / file)["solids"].dump(), "\"ferrite\""));
}
