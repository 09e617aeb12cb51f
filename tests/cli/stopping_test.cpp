#include <fmt/core.h>

#include "helpers/near.h"
#include "helpers/workshop.h"

using namespace stray::testing;
using nlohmann::json;

namespace {

/// It would refine for many minutes.
const std::string endless = R"(units: mm
physics: mqs
method: fem
accuracy: 0.02%
frequencies: [1, 1e6]
bodies: {bar: {material: copper, box: [0, 0, 0, 6, 1, 1]}}
terminals: {a: {at: [0, 0.5, 0.5]}, b: {at: [6, 0.5, 0.5]}}
)";

void check_stopped(const Desk& desk, const std::string& why) {
  const json result = read_json(desk, "out/m.json");
  CHECK(contains(result["warnings"].dump(), "was not reached"));
  CHECK(contains(result["warnings"].dump(), why));
  CHECK(result["r_dc"][0][0].get<double>() * 5.8e4 == near(6, 1e-4));
  // Rosa's formula for a bar of rectangular section, which is good to half a percent.
  CHECK(result["l_dc"][0][0].get<double>() / (1.2e-9 * (std::log(6) + 0.5 + 0.2235 / 3)) ==
        near(1, result["error_estimate"]["l"].get<double>() + 0.005));
  CHECK(exists(desk / "out/m.lib"));
}

/// Sends the signal once the progress has shown `line` so many times.
Outcome signalled(const Desk& desk, const char* name, const char* line, int times,
                  const std::string& options = "") {
  return desk.shell(
      fmt::format("touch log; timeout -s KILL 100 stray extract m.yaml -o out {} 2>log & "
                  "while kill -0 $! && [ $(grep -c '{}' log) -lt {} ]; do sleep 0.02; done; kill "
                  "-{} $!; wait $!",
                  options, line, times, name));
}

}  // namespace

TEST_CASE("SIGINT and SIGTERM end refinement, and the last finished pass is written") {
  for (const auto& [name, options] : {std::pair{"INT", ""}, {"TERM", ""}, {"TERM", "--fields"}}) {
    const Desk desk;
    desk.write("m.yaml", endless);
    CHECK(signalled(desk, name, "tetrahedra$", 3, options).status == 0);
    check_stopped(desk, "interrupted");
  }
}

TEST_CASE("a signal before any pass is finished ends the program, and nothing is written") {
  const Desk desk;
  desk.write("m.yaml", endless + "mesh: {size: 0.07}\n");
  CHECK(signalled(desk, "TERM", "meshing the volumes", 1).status == 128 + 15);
  CHECK(!exists(desk / "out"));
}

TEST_CASE("time_budget ends refinement, but never the first pass") {
  const Desk desk;
  desk.write("m.yaml", endless + "time_budget: 0.001 s\n");
  succeed(desk, "stray extract m.yaml -o out");
  check_stopped(desk, "`time_budget` of 0.001 s");
  CHECK(read_json(desk, "out/m.json")["mesh"]["passes"] == 1);
  succeed(desk, "stray extract m.yaml -o out --set method=integral");
  check_stopped(desk, "`time_budget` of 0.001 s");
  const Outcome refused = desk.shell("stray extract m.yaml --set 'time_budget=2 days'");
  CHECK(refused.status == 2);
  CHECK(contains(refused.err, "such as 30 s"));
}
