#include <fmt/core.h>

#include "helpers/near.h"
#include "helpers/workshop.h"

using namespace stray::testing;

namespace {

const std::string bar = "bar: {material: copper, box: [0, 0, 0, 20, 5, 1]}, ";
const std::string ends = "a: {at: [0, 2.5, 0.5]}, b: {at: [20, 2.5, 0.5]}";

std::string model(const std::string& bodies, const std::string& terminals,
                  const std::string& unit = "mm") {
  return fmt::format(
      "units: {}\nphysics: mqs\nfrequencies: [0]\nbodies: {{{}}}\nterminals: {{{}}}\n", unit,
      bodies, terminals);
}

Outcome extract(const std::string& text, const std::string& options = "") {
  const Desk desk;
  desk.write("m.yaml", text);
  return desk.shell("stray extract m.yaml -q --threads 1 --set accuracy=20%" + options);
}

void check_refused(const std::string& text, const std::string& cause,
                   const std::string& options = "") {
  const Outcome outcome = extract(text, options);
  CAPTURE(text);
  CAPTURE(outcome.err);
  CHECK(outcome.status == 2);
  CHECK(contains(outcome.err, cause));
}

void check_solved(const std::string& text, const std::string& options = "") {
  const Outcome outcome = extract(text, options);
  CAPTURE(text);
  CAPTURE(outcome.err);
  CHECK(outcome.status == 0);
}

}  // namespace

TEST_CASE("drawn metal that misses its joint is refused, with the width of the gap") {
  const auto with = [](const std::string& shape, const std::string& more = "") {
    return model(bar + "other: {material: copper, " + shape + "}", ends + more);
  };
  check_refused(with("box: [0, 0, 1.002, 20, 5, 2]"),
                "\"bar\" and \"other\" nearly touch: a gap of 0.002 mm");
  check_refused(with("box: [0, 0, 1.03, 20, 5, 2]"), "a gap of 0.03 mm");
  check_refused(with("box: [15, 0, 1.02, 40, 5, 2]", ", c: {at: [40, 2.5, 1.5]}"),
                "a gap of 0.02 mm");
  check_refused(with("cylinder: {from: [9, 2, 1.003], to: [9, 2, 8], radius: 1}"),
                "a gap of 0.003 mm");
  check_refused(with("sphere: {center: [9, 2, 2.004], radius: 1}"), "a gap of 0.004 mm");
  check_refused(with("wire: {path: [[5, 2, 1.001], [5, 2, 3], [5, 9, 3]], radius: 0.2}"),
                "a gap of 0.001 mm");
  check_refused(with("trace: {path: [[5, 5.002, 0.5], [5, 9, 0.5]], width: 1, thickness: 0.035}"),
                "a gap of 0.002 mm");
  check_refused(with("polygon: {points: [[-3, 3], [-1, 3], [-1, 7], [3, 5.005], [6, 9], [-3, 9]], "
                     "z: 0, thickness: 1}"),
                "a gap of 0.005 mm");
}

TEST_CASE("one of two parallel paths that misses its joint is refused") {
  const auto bridged = [](double gap) {
    return model(fmt::format("left: {{material: copper, box: [0, 0, 0, 5, 5, 1]}}, "
                             "right: {{material: copper, box: [15, 0, 0, 20, 5, 1]}}, "
                             "one: {{material: copper, box: [5, 0, 0, 15, 1, 1]}}, "
                             "two: {{material: copper, box: [5, 4, 0, {}, 5, 1]}}",
                             15 - gap),
                 ends);
  };
  check_refused(bridged(0.002), "\"right\" and \"two\" nearly touch");
  check_solved(bridged(0));
  const auto strapped = [](double foot) {
    return model(
        bar + fmt::format(
                  "strap: {{material: copper, trace: {{path: [[2, 2, 1], [2, 2, 4], [18, 2, 4], "
                  "[18, 2, {}]], width: 1, thickness: 0.5, width_direction: [0, 1, 0]}}}}",
                  foot),
        ends);
  };
  check_refused(strapped(1.002), "a gap of 0.002 mm");
  check_solved(strapped(1));
}

TEST_CASE("`intended` lets a gap be, and the result is that of the bar alone") {
  const Desk desk;
  desk.write("m.yaml",
             model(bar + "strap: {material: copper, box: [0, 0, 1.002, 20, 5, 2]}", ends));
  CHECK(desk.shell("stray library m.yaml").status == 2);
  succeed(desk, "stray extract m.yaml --set 'intended=[gaps]'");
  const auto result = read_json(desk, "m-results/m.json");
  CHECK(result["r_dc"][0][0].get<double>() * 5.8e4 == near(4, 1e-3));
  CHECK(result["model"]["intended"] == nlohmann::json{"gaps"});
  CHECK(!contains(succeed(desk, "stray inspect m.yaml --set intended=gaps").err, "nearly"));
}

TEST_CASE("thin insulation, close plates and close turns are not taken for mistakes") {
  const auto plates = [](double gap, const std::string& between = "",
                         const std::string& unit = "mm") {
    return model(bar + between +
                     fmt::format("top: {{material: copper, box: [0, 0, {}, 20, 5, 2]}}", 1 + gap),
                 ends + ", c: {at: [0, 2.5, 1.5]}, d: {at: [20, 2.5, 1.5]}", unit);
  };
  check_solved(plates(0.01));
  check_solved(plates(0.005, "film: {material: pet, box: [1, 1, 1, 19, 4, 1.005]}, "));
  check_solved(plates(0.02, "", "um"));
  check_solved(
      model(
          "one: {material: copper, wire: {path: [[0, 0, 0], [50, 0, 0]], radius: 0.5}}, "
          "two: {material: copper, wire: {path: [[0, 1.02, 0], [50, 1.02, 0]], radius: 0.5}}",
          "a: {at: [0, 0, 0]}, b: {at: [50, 0, 0]}, c: {at: [0, 1.02, 0]}, d: {at: [50, 1.02, 0]}"),
      " --set method=integral");
}

TEST_CASE("a geometry file's gaps, and metal that meets only in a line, are refused") {
  const Desk desk;
  desk.write("m.yaml", model("all: {material: copper, solid: all}", ends) + "geometry: m.geo\n");
  for (const auto& [second, cause] :
       std::map<std::string, std::string>{{"0, 0, 1.002", "solids 1 and 2 of \"all\" nearly touch"},
                                          {"0, 5, 1", "only in a point or a line"}}) {
    desk.write("m.geo", "SetFactory(\"OpenCASCADE\");\nBox(1) = {0, 0, 0, 20, 5, 1};\nBox(2) = {" +
                            second + ", 20, 5, 1};\n");
    const Outcome outcome = desk.shell("stray extract m.yaml" + roughly);
    CHECK(outcome.status == 2);
    CHECK(contains(outcome.err, cause));
  }
}

TEST_CASE("a solid that stands on one foot and misses with the other is refused") {
  const Desk desk;
  desk.write("m.yaml", model("all: {material: copper, solid: all}", ends) + "geometry: m.geo\n");
  desk.write("m.geo", R"(SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 20, 5, 1}; Box(2) = {1, 1, 1, 2, 2, 2}; Box(3) = {17, 1, 1.002, 2, 2, 1.998};
Box(4) = {1, 1, 3, 18, 2, 1}; BooleanUnion{Volume{4}; Delete;}{Volume{2, 3}; Delete;})");
  CHECK(contains(desk.shell("stray extract m.yaml" + roughly).err, "a gap of 0.002 mm"));
}

TEST_CASE("a size that suggests the wrong unit is refused, but not a long cable or a chip") {
  const std::string alone = "bar: {material: copper, box: [0, 0, 0, 20, 5, 1]}";
  check_refused(model(alone, ends, "m"), "20 m long, which suggests the wrong unit");
  check_solved(model(alone, ends, "m"), " --set 'intended=[size]'");
  check_refused(model("bar: {material: copper, box: [0, 0, 0, 0.02, 0.005, 0.001]}",
                      "a: {face: 1}, b: {face: 2}"),
                "wrong unit");
  check_solved(model(alone, ends, "um"));
  check_solved(
      model("cable: {material: copper, cylinder: {from: [0, 0, 0], to: [100, 0, 0], radius: 0.01}}",
            "a: {at: [0, 0, 0]}, b: {at: [100, 0, 0]}", "m"),
      " --set method=integral");
}
