#include <doctest/doctest.h>

#include "input/read_model.h"

#include "report/extraction/tables.h"

using namespace stray;

TEST_CASE("a bridged part is not described as an ideal short") {
  const std::string board = R"(units: mm
board: half_bridge.kicad_pcb
terminals: {drain: {pad: Q1.5}, source: {pad: Q1.1}}
)";
  const auto is_shorted = [&](const std::string& joint) {
    return report::has_ideal_shorts(
        parse_model(board + joint, STRAY_SOURCE_DIR "/examples/m.yaml"));
  };
  CHECK(is_shorted("connect: [[drain, source]]"));
  CHECK_FALSE(is_shorted("bridges: [{between: [drain, source], height: 0.3}]"));
}
