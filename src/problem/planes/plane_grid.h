#pragma once

#include "problem/disjoint_sets.h"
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

/// Exactly the grid that FastHenry makes, since the results depend on each cell.
PlaneGrid grid_of(const Problem& problem, int plane, std::vector<std::string>& warnings);

/// The node of a uniform grid that is nearest to a point, in the plane's own coordinates.
Pair nearest_grid_point(const Plane& plane, const Point& place);

/// Refuses a count beyond the limit, which the segment or plane on `line` has brought it to.
void check_filament_count(const Problem& problem, int line, double count);

/// The network's nodes, joined where a joint shorts them or they fall on one node of a grid.
DisjointSets shorted_nodes(const Problem& problem);

// The two kinds of `grid_of`.
PlaneGrid uniform_grid(const Problem& problem, int plane, std::vector<std::string>& warnings);
PlaneGrid graded_grid(const Problem& problem, int plane);

}  // namespace stray::planes
