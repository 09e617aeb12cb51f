#include <cmath>

#include "driver/choice.h"
#include "fem/engine.h"
#include "helpers/near.h"
#include "helpers/readings.h"
#include "peec/engines.h"
#include "platform/memory.h"

using namespace stray;
using namespace stray::testing;

namespace {

/// Each engine can describe this pair of straps, and none meets its accuracy in three passes.
const std::string straps = R"(units: mm
physics: mqs
accuracy: 0.02%
frequencies: [1, 3e5]
bodies:
  go: {material: copper, box: [0, 0, 0, 12, 2, 0.2]}
  back: {material: copper, box: [0, 1, 0.6, 12, 3, 0.8]}
terminals:
  a: {at: [0, 1, 0.1]}
  b: {at: [12, 1, 0.1]}
  c: {at: [0, 2, 0.7]}
  d: {at: [12, 2, 0.7]}
)";

/// Counts the passes as they begin.
struct Run {
  int passes = 0;
  bool may_interrupt = false;
  Observer observer{[this](const std::string& stage) { passes += stage.starts_with("solving on"); },
                    nullptr,
                    {[this](bool has_result) { may_interrupt = has_result; }}};

  Solution solve(const Engine& engine, const Overrides& overrides = {}) const {
    Problem problem = parse_model(straps, "m.yaml", overrides);
    problem.method = engine.method;
    return solve_problem(std::array{engine}, problem, {Outputs::FieldKind::surface}, observer)
        .solution;
  }
};

void check_ended(const Solution& solution, const std::string& why) {
  const std::string& warning = solution.warnings.at(0);
  CAPTURE(warning);
  CHECK(warning.find("was not reached") != std::string::npos);
  CHECK(warning.find(why) != std::string::npos);
  CHECK(solution.statistics.count("passes") <= 2);
  CHECK(solution.fields.has_value());
  CHECK(solution.r_dc(0, 0) * 5.8e4 == near(12 / (2 * 0.2), 1e-3));
  // Rosa's formula for a bar of rectangular section, which is good to half a percent.
  CHECK(solution.l_dc(0, 0) / (2.4e-9 * (std::log(24 / 2.2) + 0.5 + 0.2235 * 2.2 / 12)) ==
        near(1, solution.error_estimate.l + 0.005));
}

}  // namespace

TEST_CASE("an interruption, a budget and a shortage of memory end all engines alike") {
  for (const Engine& engine : {peec::bar_engine(), peec::layer_engine(), fem::engine()}) {
    INFO(std::string(engine.elements));
    Run interrupted;
    interrupted.observer.interruption.has_come = [&] { return interrupted.passes >= 3; };
    check_ended(interrupted.solve(engine), "interrupted");
    CHECK(interrupted.may_interrupt);

    check_ended(Run().solve(engine, {"time_budget=1e-6"}), "`time_budget`");
    check_ended(Run().solve(engine, {"mesh.max_unknowns=1000"}), "`mesh.max_unknowns`");

    Run short_of_memory;
    const Cancellation in_third_pass([&, is_first = true]() mutable {
      if (short_of_memory.passes == 3 && std::exchange(is_first, false)) require_memory(1e15);
    });
    check_ended(short_of_memory.solve(engine), "more memory");
  }
}

TEST_CASE("without memory for a first result, each engine ends with the cause and a cure") {
  for (const Engine& engine : {peec::bar_engine(), peec::layer_engine(), fem::engine()}) {
    Run run;
    const Cancellation in_first_pass([&] {
      if (run.passes == 1) require_memory(1e15);
    });
    CHECK_THROWS_WITH_AS(run.solve(engine), doctest::Contains(engine.saves_memory), OutOfMemory);
    CHECK(!run.may_interrupt);
  }
}
