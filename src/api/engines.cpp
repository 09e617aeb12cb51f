#include "api/engines.h"

#include "model/solids/fuse.h"
#include "solvers/fem/solve.h"
#include "solvers/integral/solve.h"
#include "stray/detail/cancellation.h"
#include "stray/error.h"

namespace stray {
namespace {

/// A key that only the finite elements heed shows that the model was written for them.
std::optional<std::string> key_of_finite_elements(const Model& model) {
  const MeshSettings &mesh = model.mesh, usual;
  if (!model.network.empty()) return std::nullopt;
  if (model.solver == Solver::direct) return "solver";
  if (model.skin_effect == SkinEffect::volume) return "skin_effect";
  if (model.boundary.radius) return "boundary";
  if (mesh.size || mesh.order != usual.order || !mesh.adapt) return "mesh";
  return std::nullopt;
}

Solution named(Solution solution, Method method, std::string reason = "") {
  solution.method = method;
  if (!reason.empty()) solution.reason_for_method = std::move(reason);
  return solution;
}

Solution by_finite_elements(Model& model, const SolveOptions& options, const std::string& reason) {
  if (top_frequency(model) > 1e13)
    throw InputError(model.file.string() +
                     ": frequencies: the finite elements, which are taken as " + reason +
                     ", end at 10 THz. Lower the top; for perfect metal, use `conductors: pec`.");
  options.starting_over();
  model = solids::fused(std::move(model));
  return named(fem::solve(model, options), Method::fem, reason);
}

constexpr const char* asked = "`method` says";

Solution by_one_engine(Model& model, const SolveOptions& options) {
  if (model.board && model.method == Method::fem)
    throw InputError(
        model.file.string() +
        ": `method: fem` cannot solve a board, which is solved as layers. Remove `method`.");
  if (model.board) return named(integral::solve(model, options), Method::integral);
  if (model.method == Method::integral)
    return named(integral::solve(model, options), Method::integral, asked);
  if (model.method == Method::fem) return by_finite_elements(model, options, asked);
  if (const auto key = key_of_finite_elements(model))
    return by_finite_elements(model, options, "`" + *key + "` is set for them");
  auto outcome = integral::solve_if_suited(model, options);
  if (const auto* reason = std::get_if<std::string>(&outcome))
    return by_finite_elements(model, options, *reason);
  return named(std::get<Solution>(std::move(outcome)), Method::integral);
}

Solved without_bracket(Solution solution, const std::string& why) {
  solution.warnings.push_back("`method: both` gives no bracket here: " + why +
                              (why.ends_with('.') ? "" : "."));
  return {std::move(solution)};
}

Solved by_both_engines(Model& model, const SolveOptions& options) {
  if (model.board)
    return without_bracket(by_one_engine(model, options), "a board is solved as layers alone");
  auto outcome = integral::solve_if_possible(model, options);
  if (const auto* reason = std::get_if<std::string>(&outcome))
    return without_bracket(by_finite_elements(model, options, *reason), *reason);
  Solution first = named(std::get<Solution>(std::move(outcome)), Method::integral, asked);
  if (const auto reason = options.reason_to_stop())
    return without_bracket(std::move(first), "the run stopped " + *reason);
  // Until the finite elements have a pass of their own, a stop leaves the first result.
  struct Stopped {
    std::string reason;
  };
  bool has_pass = false;
  SolveOptions beside_first = options;
  beside_first.starting_over = [] {};
  beside_first.reason_to_stop = [&] { return has_pass = true, options.reason_to_stop(); };
  try {
    const Cancellation in_first_pass([&] {
      if (auto reason = has_pass ? std::nullopt : options.reason_to_stop())
        throw Stopped{std::move(*reason)};
    });
    Model as_solids = model;
    Solution second = by_finite_elements(as_solids, beside_first, asked);
    model = std::move(as_solids);
    return {std::move(second), std::move(first)};
  } catch (const Stopped& stopped) {
    return without_bracket(std::move(first), "the run stopped " + stopped.reason);
  } catch (const InputError& refusal) {
    return without_bracket(std::move(first), refusal.what());
  }
}

}  // namespace

Solved solve_model(Model& model, const SolveOptions& options) {
  return model.method == Method::both ? by_both_engines(model, options)
                                      : Solved{by_one_engine(model, options)};
}

}  // namespace stray
