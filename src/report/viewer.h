#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "problem/point.h"

namespace stray::report {

/// What a 3-D view shows. A page has one at most.
struct Scene {
  /// The user can hide each body.
  struct Body {
    std::string name, colour;
  };
  /// A face is outlined, and a click picks all of it.
  struct Face {
    int body;
    std::string colour;  ///< if empty, that of the body
    std::string description;
    std::string terminal, point;  ///< for the line that makes it a terminal, if it can be one
    double width = 0;             ///< metres
  };
  struct Triangle {
    std::array<int, 3> corners;  ///< anticlockwise from outside
    int face;
  };
  /// A value on each triangle, coloured on a logarithmic scale.
  struct Layer {
    std::string name, unit;
    std::vector<double> values;
  };
  struct Marker {
    std::string label;
    Point place;
  };

  std::string unit_name;
  double unit;  ///< metres in one of the lengths that the view shows
  std::vector<Point> vertices;
  std::vector<Triangle> triangles;
  std::vector<Face> faces;
  std::vector<Body> bodies;
  std::vector<Layer> layers;
  std::vector<Marker> markers;
  bool is_left_handed = false;  ///< as on a board, where y runs down the page as seen from above
};

/// Needs `viewer_assets()` on its page.
std::string viewer(const Scene& scene, std::string_view hint);

std::vector<std::string_view> viewer_assets();

}  // namespace stray::report
