#include "driver/choice.h"

#include <fmt/core.h>

#include "driver/adaptive_loop.h"
#include "stray/error.h"

namespace stray {
namespace {

using Fit = Assessment::Fit;

constexpr const char* asked = "`method` says";

std::variant<Solution, Declined> by_first_suited(std::span<const Engine> engines, Method method,
                                                 Problem& problem, const Outputs& outputs,
                                                 RunControl& control) {
  std::vector<std::pair<const Engine*, Assessment>> candidates;
  for (const Engine& engine : engines) {
    if (method == Method::automatic || method == engine.method ||
        (method == Method::integral && engine.method == Method::surface))
      candidates.emplace_back(&engine, engine.assess(problem));
  }
  const auto applies = [](const auto& candidate) { return candidate.second.fit != Fit::none; };
  // Under `method: integral`, surfaces take only what segments and layers cannot describe at all.
  const auto takes_over = [&](const auto& candidate) {
    return applies(candidate) && (method == Method::automatic || candidate.first->method == method);
  };
  std::optional<Declined> obstacle;
  // The engines that passed the problem on get it back if no later one can take it.
  std::vector<std::pair<const Engine*, Assessment>> reserves;
  const auto attempt = [&](const Engine& engine, const std::string& reason, bool may_decline) {
    auto outcome = solve_adaptively(engine, problem, outputs, may_decline, control);
    if (auto* solution = std::get_if<Solution>(&outcome))
      solution->reason_for_method = problem.board || method == Method::automatic
                                        ? (reason.empty() && obstacle ? obstacle->what() : reason)
                                        : asked;
    return outcome;
  };
  for (auto candidate = candidates.begin(); candidate != candidates.end(); ++candidate) {
    const Assessment& assessment = candidate->second;
    const bool may_decline =
        assessment.fit != Fit::exact && std::any_of(candidate + 1, candidates.end(), takes_over);
    if (may_decline && applies(*candidate)) reserves.push_back(*candidate);
    if (!applies(*candidate) || (assessment.fit == Fit::poor && may_decline)) {
      if (!assessment.reason.empty()) obstacle.emplace(assessment.place, assessment.reason);
      continue;
    }
    auto outcome = attempt(*candidate->first, assessment.reason, may_decline);
    if (std::holds_alternative<Solution>(outcome)) return outcome;
    obstacle = std::get<Declined>(outcome);
  }
  for (const auto& [engine, assessment] : reserves) {
    auto outcome = attempt(*engine, assessment.reason, false);
    if (std::holds_alternative<Solution>(outcome)) return outcome;
  }
  return obstacle.value_or(Declined(problem.file.string(), "no engine can describe it"));
}

Solution by_method(std::span<const Engine> engines, Method method, Problem& problem,
                   const Outputs& outputs, RunControl& control) {
  const char* name = method == Method::fem       ? "fem"
                     : method == Method::surface ? "surface"
                                                 : "integral";
  if (problem.board && (method == Method::fem || method == Method::surface))
    throw InputError(fmt::format(
        "{}: `method: {}` cannot solve a board, which is solved as layers. Remove `method`.",
        problem.file.string(), name));
  auto outcome = by_first_suited(engines, method, problem, outputs, control);
  if (const auto* declined = std::get_if<Declined>(&outcome))
    throw InputError(fmt::format(
        fmt::runtime(problem.board
                         ? "{0}: a board is solved as layers, which cannot describe this model: "
                           "{1}.\nChange or remove that."
                         : "{0}: `method: {2}` cannot solve this model: {1}.\nUse `method: fem`."),
        declined->place, declined->what(), name));
  return std::get<Solution>(std::move(outcome));
}

Solved without_bracket(Solution solution, const std::string& why) {
  solution.warnings.push_back("`method: both` gives no bracket here: " + why +
                              (why.ends_with('.') ? "" : "."));
  return {std::move(solution)};
}

Solved by_both_methods(std::span<const Engine> engines, Problem& problem, const Outputs& outputs,
                       RunControl& control) {
  if (problem.board)
    return without_bracket(by_method(engines, Method::integral, problem, outputs, control),
                           "a board is solved as layers alone");
  // Only the surface triangles give perfect metal's L strictly from above.
  const auto gives_bound = [&](const Engine& engine) {
    return engine.method == Method::surface && problem.conductors == Conductors::pec &&
           problem.network.empty() && engine.assess(problem).fit != Fit::none;
  };
  auto outcome = by_first_suited(
      engines, std::ranges::any_of(engines, gives_bound) ? Method::surface : Method::integral,
      problem, outputs, control);
  if (const auto* declined = std::get_if<Declined>(&outcome)) {
    Solution only = by_method(engines, Method::fem, problem, outputs, control);
    only.reason_for_method = declined->what();
    return without_bracket(std::move(only), declined->what());
  }
  auto& first = std::get<Solution>(outcome);
  try {
    // Until the finite elements have a pass of their own, a stop leaves the first result.
    control.enter(RunControl::Phase::refining);
    Problem restated = problem;
    Solution second = by_method(engines, Method::fem, restated, outputs, control);
    problem = std::move(restated);
    return {std::move(second), std::move(first)};
  } catch (const Stopped& stopped) {
    return without_bracket(std::move(first), "the run stopped " + stopped.reason);
  } catch (const InputError& refusal) {
    return without_bracket(std::move(first), refusal.what());
  }
}

}  // namespace

Solved solve_problem(std::span<const Engine> engines, Problem& problem, const Outputs& outputs,
                     const Observer& observer) {
  RunControl control(observer, problem.time_budget);
  if (problem.method == Method::both) return by_both_methods(engines, problem, outputs, control);
  return {by_method(engines, problem.method, problem, outputs, control)};
}

}  // namespace stray
