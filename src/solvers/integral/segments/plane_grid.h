#pragma once

#include "model/model.h"

namespace stray::integral {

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

// Both lay the grid that FastHenry would, to the last cell: its results depend on that.
PlaneGrid uniform_grid(const Model& model, int plane, std::vector<std::string>& warnings);
PlaneGrid graded_grid(const Model& model, int plane);

}  // namespace stray::integral
