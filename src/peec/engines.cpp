#include "peec/engines.h"

#include "peec/bar_discretisation.h"
#include "peec/kernels/filament_kernel.h"
#include "peec/layers/layer_discretisation.h"
#include "peec/operators/shared_matrix.h"
#include "peec/scope.h"
#include "peec/structure/layered_structure.h"

namespace stray::peec {
namespace {

using Fit = Assessment::Fit;

/// A key that only the finite elements use shows that the model was written for them.
const char* key_of_finite_elements(const Problem& problem) {
  const MeshSettings &mesh = problem.mesh, usual;
  if (problem.solver == Solver::direct) return "solver";
  if (problem.skin_effect == SkinEffect::volume) return "skin_effect";
  if (problem.boundary.radius) return "boundary";
  return mesh.size || mesh.order != usual.order || !mesh.adapt ? "mesh" : nullptr;
}

Assessment of_bodies(const Problem& problem, const std::string& merit) {
  const char* key = key_of_finite_elements(problem);
  if (key == nullptr || problem.method != Method::automatic) return {Fit::good, merit};
  return {Fit::poor, std::string("`") + key + "` is set for them"};
}

Assessment assess_bars(const Problem& problem) {
  if (problem.board) return {};
  if (const auto obstacle = obstacle_to_bars(problem))
    return {Fit::none, obstacle->what(), obstacle->place};
  if (!problem.network.empty()) return {Fit::exact, "the metal is given as segments"};
  return of_bodies(problem, "the metal is slender, and in air");
}

Assessment assess_layers(const Problem& problem) {
  if (!problem.board && !has_layers(problem)) return {};
  if (const auto obstacle = obstacle_to_integrals(problem))
    return {Fit::none, obstacle->what(), obstacle->place};
  if (problem.board) return {Fit::exact, "the model is a board"};
  return of_bodies(problem, "the metal is thin and level");
}

}  // namespace

Engine bar_engine() {
  return {Method::integral,
          "segments",
          "corners, joints and eddy currents",
          "give fewer filaments or coarser grids",
          assess_bars,
          as_bars};
}

Engine layer_engine() {
  return {Method::integral,
          "layers",
          "edges, joints and dielectrics",
          "keep less of a board with `region` or `nets`",
          assess_layers,
          as_layers};
}

void serve_once() {
  SharedMatrix::serve_once(FilamentKernel::deserialised);
}

}  // namespace stray::peec
