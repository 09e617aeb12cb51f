#pragma once

#include "problem/problem.h"

namespace stray::planes {

/// The cells of a non-uniform plane. Where a point lies on a border, the choices are FastHenry's.
class CellTree {
 public:
  struct Cell {
    Pair low, high;
    int axis = -1;  ///< across which it is halved
    int lower = 0;  ///< the first half, followed by the second
    bool is_hole = false;
  };

  /// `place` is for the message when there are too many cells.
  CellTree(const GradedGrid& grid, const Pair& sides, std::string place);

  const Pair& sides() const { return sides_; }
  const std::vector<Cell>& cells() const { return cells_; }
  bool holds(const Pair& point) const;

  /// The undivided cell at a point.
  int at(const Pair& point) const;

  /// The same, but on a border the one on the side that the signs of `toward` name.
  int beside(const Pair& point, const Pair& toward) const;

  /// Halves the cell about a point until it is within `most`, and returns what holds the point.
  int refine(int cell, const Pair& point, const Pair& most);

  /// The same for each cell that a line passes through.
  void refine_along(const Pair& start, const Pair& end, const Pair& most);

 private:
  int descend(int cell, const Pair& point) const;
  void halve(int cell, int axis);
  void count_step();

  Pair sides_;
  std::array<int, 2> start_;
  std::string place_;
  std::vector<Cell> cells_;  ///< first the starting grid, column by column
  long steps_ = 0;
};

/// Refines a plane's cells as one of FastHenry's `contact` forms does. `place` is the feature's.
void make_contact(const Plane& plane, const PlaneFeature& contact, const std::string& place,
                  CellTree& tree);

}  // namespace stray::planes
