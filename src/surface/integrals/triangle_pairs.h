#pragma once

#include "peec/operators/support.h"
#include "surface/integrals/triangle_rules.h"

namespace stray::surface {

using peec::Range;

/// Integrals of 1/r between flat triangles, each with a uniform density whose total is 1.
class TrianglePairs {
 public:
  explicit TrianglePairs(std::vector<Panel> triangles);

  /// The mean potential of each of the `sources` on the target. It is symmetric in the two.
  void means(int target, Range sources, double* out) const;

  /// The gradient of each source's potential at the target's centre, along `lever`. It holds for
  /// far sources, and is not a number for the others.
  void far_slopes(int target, const Point& lever, Range sources, double* out) const;

  /// Whether seven points on each of two triangles are enough.
  bool are_apart(int a, int b) const;

  /// For a closer pair, the larger triangle's potential is in closed form, on a rule on the other.
  bool is_smaller(int a, int b) const {
    return std::pair(far_.radius[a], a) < std::pair(far_.radius[b], b);
  }
  const TriangleRule& rule_on(int target, int source, Points most = Points::sixty_four) const;

  Point center(int k) const { return {far_.x[k], far_.y[k], far_.z[k]}; }

  /// The centres, the radii and the second moments about the centres, as arrays.
  struct Multipoles {
    std::vector<double> x, y, z, radius, xx, yy, zz, xy, xz, yz;
  };

  std::vector<Panel> panels;
  std::vector<peec::FlatPanel> flat;
  std::vector<EightPoints> seven;

 private:
  double close_mean(int a, int b) const;

  Multipoles far_;
};

}  // namespace stray::surface
