#pragma once

#include "problem/problem.h"

namespace stray::planes {

/// A plane's bars, in its own coordinates: x from the first corner to the second, and y from
/// there to the third.
struct PlaneGrid {
  struct Strip {
    int from, to;
    Pair start, end;  ///< of its middle line
    double width;
    bool is_slab;  ///< as opposed to a bar of a mesh, with gaps beside it
  };

  int node_count = 0;
  std::vector<Strip> strips;
  std::map<int, std::vector<int>> named;  ///< the grid's nodes for each of the network's
};

/// Where a point lies in a plane's own coordinates.
Pair in_plane(const Plane& plane, const Point& place);

Pair sides_of(const Plane& plane);

/// The grid that FastHenry would lay, to the last cell: its results depend on that.
PlaneGrid grid_of(const Problem& problem, int plane, std::vector<std::string>& warnings);

/// Refuses a count past the bound, which the part on `line` has brought it to.
void check_filament_count(const Problem& problem, int line, double count);

/// For each two named nodes that fall on one node of a grid.
std::vector<Joint> shared_nodes(const Problem& problem);

// The two kinds of `grid_of`.
PlaneGrid uniform_grid(const Problem& problem, int plane, std::vector<std::string>& warnings);
PlaneGrid graded_grid(const Problem& problem, int plane);

}  // namespace stray::planes
