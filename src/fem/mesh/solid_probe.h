#pragma once

#include <memory>

#include "geometry/mesh/topology.h"

namespace stray {

/// Measures how much of a solid lies under a point of its surface.
class SolidProbe {
 public:
  /// `boundary` holds the solid's faces, each from inside.
  SolidProbe(const Topology& topology, const std::vector<Side>& boundary);
  SolidProbe(SolidProbe&&) noexcept;
  ~SolidProbe();

  struct Opposite {
    double thickness;
    int side;  ///< its place in `boundary`, or −1 if the ray leaves through a crack
  };

  /// The other side of the solid, against the outward `normal`.
  Opposite opposite(const Vector3& point, const Vector3& normal) const;

  struct Ball {
    double radius;
    Vector3 contact_normal;  ///< outward, where the ball touches the surface again
  };

  /// The largest ball inside the solid that touches `point`, up to a radius of `largest`.
  Ball inscribed_ball(const Vector3& point, const Vector3& normal, double largest) const;

 private:
  struct Tree;
  std::unique_ptr<Tree> tree_;
};

}  // namespace stray
