#pragma once

#include "geometry/checks/convex.h"
#include "problem/problem.h"

namespace stray {

/// Convex pieces that make up a drawn shape. A wire's bends become chords. Throws
/// std::invalid_argument for a path that cannot be followed.
std::vector<Convex> convex_pieces(const Shape& shape);

/// Twice the volume over the surface: a plate's thickness, and a wire's radius.
double shape_thickness(const Shape& shape);

}  // namespace stray
