#pragma once

#include <array>

#include "problem/point.h"

// Closed forms for two bricks, or two rectangles, whose edges are parallel.
namespace stray::peec {

/// Beyond this many times their larger side, sections are represented by their second moments, with
/// an error of about 1e-4. Chosen not to be round, so that no regular grid has pairs exactly on it.
inline constexpr double near_sections = 4.3;

/// ∫∫ dl dl′ / r, averaged over both sections. Each argument is along the length, the width and
/// the thickness.
double aligned_coupling(const Point& offset, const Point& half_a, const Point& half_b);

/// The mean of ln r between two rectangles: the logarithm of their geometric mean distance.
double mean_log_distance(const std::array<double, 2>& offset, const std::array<double, 2>& half_a,
                         const std::array<double, 2>& half_b);

}  // namespace stray::peec
