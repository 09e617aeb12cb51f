#include "stray/extract.h"

#include <numbers>

#include "helpers/near.h"
#include "helpers/program.h"

using namespace stray;
using namespace stray::testing;

namespace {

const std::string wire = R"(units: mm
parameters: {a: 0.2}
bodies: {wire: {material: copper, cylinder: {from: [0, 0, 0], to: [20, 0, 0], radius: a}}}
terminals: {a: {at: [0, 0, 0]}, b: {at: [20, 0, 0]}}
frequencies: [0, 1e3, 1e8]
)";

}  // namespace

TEST_CASE(
    "a model as text gives the terminal matrices, the lumped values and the poles, and no files") {
  const Parasitics p = solve_text(wire, "rod.yaml", {.sensitivity = true});
  const double resistance = 0.02 / (5.8e7 * std::numbers::pi * 0.2e-3 * 0.2e-3);
  CHECK(p.files.empty());
  CHECK(p.inputs.empty());
  CHECK(p.terminals.names == std::vector<std::string>{"a", "b"});
  CHECK(p.terminals.y[0](0, 1).real() == near(-1 / resistance));
  CHECK(p.terminals.y[1].sum().imag() == near(2e3 * std::numbers::pi * p.c_maxwell(0, 0), 1e-2));
  CHECK(p.lumped.r(0, 0) > 2 * resistance);
  CHECK(p.sensitivity.at("a").l(0, 0) == near(-2e-10 * 20 / 0.2, 0.05));
  CHECK(std::abs(p.broadband.at(1e8)(0, 0) / p.terminals.z[2](0, 0) - 1.0) < 0.01);
  CHECK(contains(render(p).at("rod.lib"), ".subckt rod a b ref"));
}

TEST_CASE("`extract` still renders, and `save` writes only what is left in `files`") {
  const Desk desk;
  desk.write("rod.yaml", wire);
  Parasitics p = extract(desk / "rod.yaml");
  CHECK(p.files.contains("rod.html"));
  std::erase_if(p.files, [](const auto& file) { return file.first != "rod.lib"; });
  save(p, desk / "few");
  save(solve_file(desk / "rod.yaml"), desk / "all");
  CHECK(desk.files("few").size() == 1);
  CHECK(desk.files("all").contains("rod.json"));
}

TEST_CASE("a fault in the text names its line, and a checkpoint can end the work") {
  CHECK_THROWS_WITH_AS(solve_text(wire + "physic: mqs\n", "rod.yaml"),
                       doctest::Contains("rod.yaml:6"), InputError);
  struct Enough {};
  CHECK_THROWS_AS(solve_text(wire, "rod.yaml", {.checkpoint = [] { throw Enough(); }}), Enough);
}
