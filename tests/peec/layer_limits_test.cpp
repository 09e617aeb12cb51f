// The layers where their idealisations are hardest pressed, against values from outside the engine.
#include "bars.h"
#include "input/pcb/kicad/kicad.h"
#include "peec/bars.h"
#include "peec/panels/medium.h"
#include "problem/constants.h"
#include "problem/pcb/board.h"

using namespace stray;
using namespace stray::peec;
using namespace stray::testing;

namespace {

/// It throws where `auto` would leave the layers, if it `may_decline`.
Solution on_layers(const std::string& model, const Overrides& overrides = {},
                   bool may_decline = false) {
  return by_layers(parse_model("units: mm\n" + model, "test.yaml", overrides), {}, may_decline);
}

/// Between the first two conductors, while they have no net charge.
double capacitance_across(const Solution& solution) {
  const Eigen::MatrixXd& c = solution.c_maxwell;
  return (c(0, 0) * c(1, 1) - c(0, 1) * c(0, 1)) / (c(0, 0) + c(1, 1) + 2 * c(0, 1));
}

/// Out along one branch and back along the other, at the first frequency.
double loop_resistance(const Solution& s) {
  return resistance(s, 0, 0, 0) + resistance(s, 0, 1, 1) - 2 * resistance(s, 0, 0, 1);
}

const std::string plates = R"(parameters: {size: 100, gap: 0.05, more: 0}
materials: {film: {permittivity: 4.4}}
conductors: pec
frequencies: [1e3]
bodies:
  top: {material: copper, box: [0, 0, gap, size, size, gap + 0.035]}
  bottom: {material: copper, box: [-more, -1.3*more, -0.035, size + more, size + more, 0]}
  film: {material: film, box: [-size, -size, 0, 2*size, 2*size, gap]}
terminals: {a: {at: [0, size/2, gap + 0.01]}, b: {at: [-more, size/2, -0.01]}}
)";

/// Along a wire of radius 0.1 mm, 0.025 mm above a plane.
Solution wire_over_plane(double length, const std::string& physics) {
  return on_layers(fmt::format(R"(physics: {1}
frequencies: [1e9]
accuracy: 2%
bodies:
  wire: {{material: copper, wire: {{path: [[0, 0, 0.125], [{0}, 0, 0.125]], radius: 0.1}}}}
  plane: {{material: copper, box: [0, -1, -0.02, {0}, 1, 0]}}
terminals:
  a: {{at: [0, 0, 0.125]}}
  b: {{at: [{0}, 0, 0.125]}}
  c: {{at: [0, 0, -0.01]}}
  d: {{at: [{0}, 0, -0.01]}}
)",
                               length, physics));
}

}  // namespace

TEST_CASE("the images of a slab are its series, and their weights add up exactly") {
  const double reflection = 3.4 / 5.4, height = 1e-3;
  const Medium medium({0, height}, {1, 4.4, 1});
  for (const double away : {0.0, 1e-3, 1e-2, 1.0}) {
    double wanted = 0, got = 0;
    for (int n = 0; n < 60; ++n)
      wanted += (1 - reflection * reflection) * std::pow(reflection, 2 * n) /
                std::hypot(away, (2 * n + 1) * height);
    for (const auto& [sign, offset, weight] : medium.images(2, 0))
      got += weight / std::hypot(away, sign * height + offset);
    CHECK(got == near(wanted, away < 1 ? 2e-4 : 1e-7));
  }
}

TEST_CASE("close plates have the parallel plates' capacitance and a small fringe") {
  for (const auto& [size, gap] : {std::pair{100.0, 0.05}, std::pair{200.0, 0.02}}) {
    const Solution s =
        on_layers(plates, {fmt::format("parameters.size={}", size),
                           fmt::format("parameters.gap={}", gap), "mesh.adapt=false"});
    const double excess = -s.c_maxwell(0, 1) / (4.4 * eps0 * 1e-3 * size * size / gap) - 1;
    CHECK(excess > 0);
    CHECK(excess < 0.003);
  }
}

TEST_CASE("a microstrip that runs to the board's edges stays with the layers") {
  const auto line = [](double length) {
    return on_layers(fmt::format(R"(materials: {{laminate: {{permittivity: 4.4}}}}
conductors: pec
frequencies: [1e3]
accuracy: 2%
bodies:
  track: {{material: copper, box: [0, 0, 1.5, {0}, 1, 1.55]}}
  ground: {{material: copper, box: [0, 0, -0.05, {0}, 8, 0]}}
  sheet: {{material: laminate, box: [0, -0.3, 0, {0}, 8.3, 1.5]}}
terminals: {{a: {{at: [0, 0.5, 1.525]}}, b: {{at: [0, 4, -0.025]}}}}
)",
                                 length),
                     {}, true);
  };
  // Finite differences give 6.74 ε₀, and 7.08 ε₀ for a laminate without edges.
  CHECK(capacitance_across(line(60)) - capacitance_across(line(30)) ==
        near(6.74 * eps0 * 30e-3, 0.02));
}

TEST_CASE("a solder mask adds to the capacitance between tracks what a coat on them does") {
  const auto tracks = [](const Overrides& overrides) {
    const std::string text = R"((kicad_pcb (version 20241229)
      (layers (0 F.Cu signal) (2 B.Cu signal)) (net 0 "") (net 1 A) (net 2 B)
      (setup (stackup (layer F.Mask (thickness 0.025) (epsilon_r 3.8) (loss_tangent 0))
        (layer F.Cu (thickness 0.035))
        (layer "dielectric 1" (thickness 0.8) (epsilon_r 4.2) (loss_tangent 0))
        (layer B.Cu (thickness 0.035))))
      (footprint x (at 0 0) (property Reference J1)
        (pad 1 smd rect (at 0 0) (size 10 0.1) (layers F.Cu) (net 1))
        (pad 2 smd rect (at 0 0.2) (size 10 0.1) (layers F.Cu) (net 2)))))";
    const Node model = parse_yaml(
        "{units: mm, board: b.kicad_pcb, frequencies: [1e9], terminals: {a: {pad: J1.1}, b: {pad: "
        "J1.2}}}",
        "b.yaml");
    return capacitance_across(
        by_layers(model_of_board(pcb::kicad::parse_board(text, "b.kicad_pcb"), model, overrides)));
  };
  // Finite differences give 30 % more. A lossy mask is a sheet of its own material.
  const double bare = tracks({"stackup.solder_mask=0"});
  CHECK(tracks({}) / bare == near(1.30, 0.025));
  CHECK(tracks({"stackup.solder_mask={loss_tangent: 0.03}"}) / bare == near(1.30, 0.025));
  // This one buries the tracks.
  CHECK(tracks({"stackup.solder_mask={thickness: 0.06}"}) / bare == near(1.55, 0.025));
}

TEST_CASE("a wire close over a plane has the capacitance and the loss of its closed form") {
  const Solution shorter = wire_over_plane(1.5, "darwin"), longer = wire_over_plane(3, "darwin");
  CHECK(capacitance_across(longer) - capacitance_across(shorter) ==
        near(2 * pi * eps0 * 1.5e-3 / std::acosh(1.25), 0.02));

  // The proximity effect raises the wire's loss by h / √(h² − r²), and the plane's is r / h of
  // that.
  const double surface = std::sqrt(pi * 1e9 * mu0 / 5.8e7);
  CHECK(loop_resistance(wire_over_plane(3, "mqs")) - loop_resistance(wire_over_plane(1.5, "mqs")) ==
        near(1.5e-3 * surface / (2 * pi * 1e-4) * (1.25 + 1) / 0.75, 0.05));
}

TEST_CASE("a plate passes no flux between two loops once it is many skin depths thick") {
  std::string model = R"(physics: mqs
frequencies: [1, 1e7]
bodies:
  wall: {material: copper, box: [-60, -60, -0.1, 60, 60, 0.1]}
)",
              terminals = "terminals:\n";
  for (const int z : {3, -3}) {
    model += fmt::format(
        "  loop{1}: {{material: copper, wire: {{radius: 0.2, path: [[0.3, -5, {0}], [5, -5, {0}], "
        "[5, 5, {0}], [-5, 5, {0}], [-5, -5, {0}], [-0.3, -5, {0}]]}}}}\n",
        z, z + 3);
    terminals +=
        fmt::format("  a{1}: {{at: [0.3, -5, {0}]}}\n  b{1}: {{at: [-0.3, -5, {0}]}}\n", z, z + 3);
  }
  const Solution s = on_layers(model + terminals);
  CHECK(std::abs(inductance(s, 1, 0, 1)) < 0.005 * std::abs(inductance(s, 0, 0, 1)));
}

TEST_CASE("the estimate covers the inductance of a short, thick strap") {
  const Solution sheets = on_layers(R"(physics: mqs
frequencies: [1e3]
bodies:
  u: {material: copper, trace: {width: 2.1335, thickness: 0.5,
      path: [[6.186, 0, 0], [0, 0, 0], [0, 4.124, 0], [6.186, 4.124, 0]]}}
terminals: {a: {at: [6.186, 0, 0]}, b: {at: [6.186, 4.124, 0]}}
)");
  // From the finite elements.
  CHECK(off(inductance(sheets, 0), 4.77e-9) < 1.5 * sheets.error_estimate.l);
}

TEST_CASE("the estimate covers the loss of a narrow track close over its return") {
  const std::string model = R"(physics: mqs
frequencies: [1e9]
bodies:
  a: {material: copper, box: [0, 0, 0.05, 2.5, 0.1, 0.085]}
  b: {material: copper, box: [0, -0.05, -0.035, 2.5, 0.15, 0]}
terminals:
  a1: {at: [0, 0.05, 0.06]}
  a2: {at: [2.5, 0.05, 0.06]}
  b1: {at: [0, 0.05, -0.01]}
  b2: {at: [2.5, 0.05, -0.01]}
)";
  const Solution sheets = on_layers(model), bars = as_bars("units: mm\n" + model);
  REQUIRE(bars.statistics.count("triangles") == 0);
  CHECK(off(loop_resistance(sheets), loop_resistance(bars)) < 2 * sheets.error_estimate.r);
}
