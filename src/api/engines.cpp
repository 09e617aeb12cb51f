#include "api/engines.h"

#include "model/solids/fuse.h"
#include "solvers/fem/solve.h"
#include "solvers/integral/solve.h"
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
  if (mesh.size || mesh.order != usual.order || !mesh.adapt ||
      mesh.max_unknowns != usual.max_unknowns || mesh.time_limit != usual.time_limit)
    return "mesh";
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
  model = solids::fused(std::move(model));
  return named(fem::solve(model, options), Method::fem, reason);
}

}  // namespace

Solution solve_model(Model& model, const SolveOptions& options) {
  const std::string asked = "`method` says";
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

}  // namespace stray
