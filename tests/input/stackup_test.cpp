#include "helpers/near.h"
#include "input/models.h"
#include "input/pcb/kicad/kicad.h"
#include "problem/pcb/board.h"

using namespace stray;
using namespace stray::testing;

namespace {

const std::string two_sides = R"(
  (layer F.Mask (thickness 0.02) (epsilon_r 3.8))
  (layer F.Cu (thickness 0.07))
  (layer "dielectric 1" (thickness 1) (epsilon_r 4.4) (loss_tangent 0.02))
  (layer B.Cu (thickness 0.035))
  (layer B.Mask (thickness 0.01)))";

Problem with_stackup(const std::string& layers, const std::vector<std::string>& overrides = {}) {
  const std::string text = R"((kicad_pcb (version 20241229) (general (thickness 1.2))
    (layers (0 F.Cu signal) (2 B.Cu signal)) (net 0 "") (net 1 A) (setup (stackup )" +
                           layers + R"())
    (footprint x (at 0 0) (property Reference J1)
      (pad 1 smd rect (at 0 0) (size 2 1) (layers F.Cu) (net 1))
      (pad 2 smd rect (at 1.5 0) (size 2 1) (layers F.Cu) (net 1)))))";
  return model_of_board(
      pcb::kicad::parse_board(text, "b.kicad_pcb"),
      parse_yaml("{units: mm, board: b.kicad_pcb, terminals: {a: {pad: J1.1}, b: {pad: J1.2}}}",
                 "b.yaml"),
      overrides);
}

pcb::Board stackup_of(const std::string& layers, const std::vector<std::string>& overrides = {}) {
  return *with_stackup(layers, overrides).board->board;
}

}  // namespace

TEST_CASE("a board's dielectric figures hold at its spec_frequency, or else at 1 GHz") {
  const std::string specified = replaced(two_sides, "0.02))\n", "0.02) (spec_frequency 1e8))\n");
  CHECK(stackup_of(two_sides).dielectrics[0].material.measured_at == 1e9);
  CHECK(stackup_of("").dielectrics[0].material.measured_at == 1e9);
  CHECK(stackup_of(specified).dielectrics[0].material.measured_at == 1e8);

  const pcb::Board set =
      stackup_of(specified, {"stackup={F.Mask: {measured_at: 1 kHz}, measured_at: 1 MHz}"});
  CHECK(set.dielectrics[0].material.measured_at == 1e6);
  CHECK(set.dielectrics[0].material.permittivity == 4.4);
  CHECK(set.masks[0].material.measured_at == 1e3);
  CHECK(set.masks[1].material.measured_at == 1e6);
  CHECK_THROWS_AS(stackup_of(two_sides, {"stackup.measured_at=1"}), InputError);
}

TEST_CASE("sheets that are specified at different frequencies are put in series at one") {
  const pcb::Board board =
      stackup_of(replaced(two_sides, "0.02))\n",
                          "0.02) addsublayer (thickness 0.5) (epsilon_r 4.4) (loss_tangent 0.02) "
                          "(spec_frequency 1e6))\n"));
  // With a constant loss tangent, ε falls by (2/π) tan δ ln(f₂/f₁).
  const double at_1_ghz = 4.4 * (1 - 2 / 3.14159 * 0.02 * std::log(1e3));
  CHECK(board.dielectrics[0].material.measured_at == 1e9);
  CHECK(board.dielectrics[0].material.permittivity == near(1.5 / (1 / 4.4 + 0.5 / at_1_ghz), 1e-3));
}

TEST_CASE("the solder mask is the stack-up's, unless the model changes or removes it") {
  const pcb::Board own = stackup_of(two_sides);
  CHECK(own.masks[0].thickness == near(20e-6));
  CHECK(own.masks[0].material.permittivity == 3.8);
  CHECK(own.masks[1].thickness == near(10e-6));
  CHECK(own.masks[1].material.permittivity == 3.3);

  const pcb::Board changed = stackup_of(two_sides, {"stackup={b.mask: 30 um, solder_mask: 0}"});
  CHECK(changed.masks[0].thickness == 0);
  CHECK(changed.masks[1].thickness == near(30e-6));
  CHECK_THROWS_AS(stackup_of(two_sides, {"stackup.solder_mask=20"}), InputError);
  CHECK_THROWS_AS(stackup_of(two_sides, {"stackup.solder_mask=-0.01"}), InputError);
}

TEST_CASE("a stack-up with an empty sheet keeps the rest, and the warning names that sheet") {
  const std::string empty = replaced(two_sides, "(thickness 1)", "(thickness 0)");
  const Problem model = with_stackup(empty);
  const pcb::Board& board = *model.board->board;
  CHECK(board.layers[0].thickness == near(70e-6));
  CHECK(board.dielectrics[0].thickness == near(1.065e-3));
  CHECK(board.dielectrics[0].material.permittivity == 4.4);
  const auto warns = [](const Problem& own) {
    return std::ranges::any_of(own.warnings, [](const std::string& warning) {
      return warning.find("no thickness for dielectric 1") != std::string::npos;
    });
  };
  CHECK(warns(model));
  CHECK(!warns(with_stackup(empty, {"stackup.dielectric 1=1"})));
}
