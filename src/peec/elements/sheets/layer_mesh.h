#pragma once

#include "peec/elements/triangles/triangulation.h"
#include "peec/structure/layered_structure.h"

namespace stray::peec {

/// The triangles of all layers.
struct LayerMesh {
  /// Side k lies opposite corner k.
  struct Cell {
    std::array<int, 3> corners, edges, neighbours;
    int island, layer, body;
    double area;
  };

  /// A side on an outline: a side wall, or a piece of a barrel's rim.
  struct Border {
    int cell, side;
    int barrel = -1, barrel_side = 0;
  };

  LayerMesh(const LayeredStructure& structure, const std::vector<Triangulation>& islands);

  Pair corner(int cell, int k) const { return points[cells[cell].corners[k % 3]]; }
  Pair center(int cell) const {
    return 1.0 / 3 * (corner(cell, 0) + corner(cell, 1) + corner(cell, 2));
  }

  /// Along a side, with the cell on its left.
  Pair side(int cell, int k) const { return corner(cell, k + 2) - corner(cell, k + 1); }

  /// The shares in which the edges take a current that enters evenly. They add up to 1, unless
  /// there are none.
  std::vector<std::pair<int, double>> shares(const Contact& contact) const;

  /// Whether a cell is still large against the metal's thickness.
  bool can_split(int cell, const LayeredStructure& structure) const;

  /// For each point on an outline, the depth of an equivalent row of cells, in which its linear
  /// function has the same integral. Other points have 0.
  std::vector<double> outline_depths() const;

  std::vector<Pair> points;
  std::vector<Cell> cells;
  std::vector<Border> borders;
  int edge_count = 0;
};

/// The first triangles of each island: as few as its outline allows, and finer at the contacts.
std::vector<Triangulation> first_triangulations(const LayeredStructure& structure, double longest);

}  // namespace stray::peec
