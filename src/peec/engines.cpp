#include "peec/engines.h"

#include "peec/bar_discretisation.h"
#include "peec/layers/layer_discretisation.h"
#include "peec/scope.h"
#include "peec/structure/layered_structure.h"

namespace stray::peec {
namespace {

using Fit = Assessment::Fit;

Assessment assess_bars(const Problem& problem) {
  if (problem.board) return {};
  if (const auto obstacle = obstacle_to_bars(problem))
    return {Fit::none, obstacle->what(), obstacle->place};
  if (!problem.network.empty()) return {Fit::exact, "the metal is given as segments"};
  return assess_bodies(problem, "the metal is slender, and in air");
}

Assessment assess_layers(const Problem& problem) {
  if (!problem.board && !has_layers(problem)) return {};
  if (const auto obstacle = obstacle_to_integrals(problem))
    return {Fit::none, obstacle->what(), obstacle->place};
  if (problem.board) return {Fit::exact, "the model is a board"};
  return assess_bodies(problem, "the metal is thin and level");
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

}  // namespace stray::peec
