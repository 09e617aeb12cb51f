#pragma once

#include "peec/layers/indicators.h"

// Where, and how finely, the layers' triangles are split.
namespace stray::peec {

/// The longest edge of the first triangles.
double longest_edge(const Problem& problem, const LayeredStructure& structure);

/// Each cell's error in the quantities that miss their allowance, over that allowance. Cells that
/// cannot be split do not count: no refinement elsewhere would make up for them.
struct Excess {
  Excess() = default;
  explicit Excess(const LayerPass& pass);
  Excess(const LayerPass& pass, const Indicators& indicators, const ErrorEstimate& model_error);

  /// `errors` are cells × quantities.
  void add(const Block& errors, double allowed);

  Vector can_split;  ///< 1 or 0
  Vector of_cells;
  double worst = 0;  ///< the largest quantity's, over all cells
};

using IslandConstraints = std::vector<std::vector<Triangulation::SizeConstraint>>;

/// By island, the sizes that remove most of the excess with up to `growth` times the cells.
IslandConstraints constraints_for(const LayerPass& pass, const Excess& excess, double growth);

}  // namespace stray::peec
