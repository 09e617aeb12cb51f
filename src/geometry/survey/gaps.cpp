#include "geometry/survey/gaps.h"

#include "geometry/mesh/triangle.h"

namespace stray {
namespace {

using Eigen::AlignedBox3d;
using Eigen::Vector3d;

struct BoxedFacet {
  const Facet* corners;
  AlignedBox3d box;
};

std::vector<BoxedFacet> facets_near(const SurveySolid& solid, const AlignedBox3d& region,
                                    double limit) {
  std::vector<BoxedFacet> near;
  for (const SurveyFace& face : solid.faces) {
    for (const Facet& facet : face.facets) {
      const AlignedBox3d box = AlignedBox3d(facet[0]).extend(facet[1]).extend(facet[2]);
      if (box.exteriorDistance(region) < limit) near.push_back({&facet, box});
    }
  }
  return near;
}

/// Two triangles are nearest at a corner of one, or where two sides pass each other.
void narrow(Gap& gap, const Facet& a, const Facet& b) {
  const auto offer = [&](const Vector3d& from, const Facet& other) {
    const Vector3d to = nearest_on_triangle(other, from);
    if ((to - from).norm() < gap.width) gap = {(to - from).norm(), (to + from) / 2};
  };
  for (int i = 0; i < 3; ++i) {
    offer(a[i], b);
    offer(b[i], a);
    for (int j = 0; j < 3; ++j) {
      const Vector3d u = a[(i + 1) % 3] - a[i], v = b[(j + 1) % 3] - b[j], n = u.cross(v);
      const double along = (b[j] - a[i]).cross(v).dot(n) / n.squaredNorm();
      if (along > 0 && along < 1) offer(a[i] + along * u, b);
    }
  }
}

}  // namespace

std::optional<Gap> gap_between(const SurveySolid& a, const SurveySolid& b, double limit) {
  Gap gap{limit, Vector3d::Zero()};
  const std::vector<BoxedFacet> others = facets_near(b, a.box(), limit);
  for (const BoxedFacet& one : facets_near(a, b.box(), limit)) {
    for (const BoxedFacet& other : others) {
      if (one.box.squaredExteriorDistance(other.box) < 0.999 * gap.width * gap.width)
        narrow(gap, *one.corners, *other.corners);
    }
  }
  return gap.width < limit ? std::optional(gap) : std::nullopt;
}

std::optional<Gap> gap_between_flats(const SurveySolid& a, const SurveySolid& b, double limit) {
  // Chosen: faces that CAD files mean to coincide are closer than this, and this nearly parallel.
  constexpr double coincident = 1e-7, parallel = 1 - 1e-9;
  for (const SurveyFace& one : a.faces) {
    for (const SurveyFace& other : b.faces) {
      if (!one.flat || !other.flat || one.normal.dot(other.normal) > -parallel) continue;
      const SurveyFace *small = &one, *large = &other;
      if (small->area > large->area) std::swap(small, large);
      const Vector3d from = small->point;
      const double width = small->normal.dot(large->point - from);
      if (width > coincident && width < limit && large->distance(from) < 1.01 * width)
        return Gap{width, from + width / 2 * small->normal};
    }
  }
  return std::nullopt;
}

}  // namespace stray
