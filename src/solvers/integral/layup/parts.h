#pragma once

#include "solvers/integral/layup/layup.h"

// The steps of `layup_of`, in order.
namespace stray::integral {

/// A layup whose layers are not yet united and drilled.
struct Draft {
  Layup layup;
  std::vector<LayerPiece> pieces;
  std::vector<Region> bare_holes;  ///< by layer of the board
  std::vector<int> bar_bodies;     ///< the bodies that are neither flat nor barrels
};

Region within_region(const BoardUse& use, const Region& region);

/// Its nets come after the bodies among the parts.
void add_board(const Model& model, const std::vector<kicad::Cluster>& copper, Draft& draft);
void add_pad_contacts(const Model& model, Layup& layup);

void add_flat_bodies(const Model& model, Draft& draft);

/// Returns the terminals that lie on no layer or barrel.
std::vector<int> place_terminals(const Model& model, Draft& draft);

void add_bars(const Model& model, const std::vector<int>& their_terminals, Draft& draft);
void add_bridges(const Model& model, Layup& layup);

/// All of the above. `copper` is the board's, if there is one.
Draft draft_of(const Model& model, const std::vector<kicad::Cluster>& copper);

/// Gives each barrel its rim. Of two that overlap, the larger stays; of two that are stacked,
/// the larger ends on their common layer.
void shape_barrels(const Model& model, Layup& layup);

/// Unites, simplifies and drills each layer.
void form_islands(const Model& model, Draft& draft);

/// Where nets touch without a tie.
void warn_of_shorts(const Model& model, Layup& layup);

inline Pair in_plan(const Point& point) {
  return {point[0], point[1]};
}

/// A level shape, as an outline between two heights.
struct Footprint {
  Region region;
  double low, high;
};
std::optional<Footprint> footprint_of(const Shape& shape);

/// The width of a strip with the same area and perimeter.
double mean_width(const Region& region);

bool is_flat(const Body& body);

}  // namespace stray::integral
