#pragma once

#include <array>
#include <string>
#include <vector>

#include "problem/point.h"

namespace stray {

/// Regions that are no body of the model.
inline constexpr int air_region = -1;
inline constexpr int pml_region = -2;

enum class Air { meshed, left_out };

struct Tetrahedron {
  std::array<int, 4> vertices;  ///< in any order
  int region;                   ///< a body's index, or one of the regions above
};

/// An edge that is the parabola through its ends and `middle`. All other edges are straight.
struct CurvedEdge {
  std::array<int, 2> vertices;
  Point middle;
};

using Triangle = std::array<int, 3>;

/// A conforming mesh of the bodies and of the ball of air about them, whose centre is the origin.
/// Where the air is left out, its radii are zero.
struct Mesh {
  std::vector<Point> vertices;
  std::vector<Tetrahedron> tetrahedra;
  std::vector<CurvedEdge> curved_edges;
  std::vector<std::vector<Triangle>> terminals;  ///< faces of metal, in the model's order
  std::vector<double> body_volumes;              ///< of the exact geometry
  Point origin{};                                ///< where the centre is in the model's coordinates
  double model_radius = 0;                       ///< of the smallest ball that holds the bodies
  double air_radius = 0;
  double outer_radius = 0;  ///< larger than `air_radius` where a PML surrounds the air
  std::vector<std::string> warnings;
};

}  // namespace stray
