#pragma once

#include <fmt/core.h>

#include "driver/adaptive_loop.h"
#include "driver/choice.h"
#include "helpers/near.h"
#include "helpers/readings.h"
#include "peec/engines.h"

namespace stray::testing {

/// As under `method: integral`.
inline Solution by_integrals(Problem problem, const Outputs& outputs = {}) {
  problem.method = Method::integral;
  return solve_problem(std::array{peec::bar_engine(), peec::layer_engine()}, problem, outputs)
      .solution;
}

inline Solution as_bars(const std::string& model, const Overrides& overrides = {},
                        const std::string& file = "test.yaml") {
  return by_integrals(parse_model(model, file, overrides));
}

/// It throws where `auto` would leave the layers, if it `may_decline`.
inline Solution by_layers(Problem problem, const Outputs& outputs = {}, bool may_decline = false) {
  RunControl control({}, std::nullopt);
  return std::get<Solution>(
      solve_adaptively(peec::layer_engine(), problem, outputs, may_decline, control));
}

/// Why `auto` would leave a problem to the finite elements, if it would.
inline std::optional<std::string> reason_to_hand_over(Problem problem) {
  Engine last = peec::bar_engine();
  last.method = Method::fem;
  last.assess = [](const Problem&) { return Assessment{Assessment::Fit::good}; };
  last.discretise = [](Problem& other, bool may_decline, StageClock& clock) {
    other = parse_model(
        "{units: mm, physics: mqs, bodies: {rod: {material: tin, box: [0, 0, 0, 99, 1, 1]}},"
        "terminals: {a: {at: [0, 0.5, 0.5]}, b: {at: [99, 0.5, 0.5]}}, frequencies: [1]}",
        "rod.yaml");
    return peec::bar_engine().discretise(other, may_decline, clock);
  };
  const Solution solution =
      solve_problem(std::array{peec::bar_engine(), peec::layer_engine(), last}, problem).solution;
  return solution.method == Method::fem ? std::optional(solution.reason_for_method) : std::nullopt;
}

}  // namespace stray::testing
