#pragma once

#include <memory>

#include "problem/polygons/region.h"

namespace stray::peec {

/// A constrained Delaunay triangulation of a polygon, which can be refined. It is built on CGAL.
class Triangulation {
 public:
  /// No edge is longer than `longest`. None is split that is shorter than twice `shortest`.
  Triangulation(const polygons::Polygon& polygon, double shortest, double longest);
  Triangulation(Triangulation&&) noexcept;
  Triangulation& operator=(Triangulation&&) noexcept;
  ~Triangulation();

  /// An upper limit on the area of the triangle that contains a point.
  struct SizeConstraint {
    Pair at;
    double area;
  };
  void refine(std::vector<SizeConstraint> constraints);

  /// Corners run anticlockwise. Neighbour k lies opposite corner k, and is −1 at the outline.
  struct Triangles {
    std::vector<Pair> points;
    std::vector<std::array<int, 3>> corners, neighbours;
  };
  Triangles triangles() const;

 private:
  class Delaunay;
  std::unique_ptr<Delaunay> delaunay_;
};

}  // namespace stray::peec
