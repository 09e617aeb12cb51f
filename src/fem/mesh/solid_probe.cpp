#include "fem/mesh/solid_probe.h"

#include <Eigen/Geometry>
#include <limits>
#include <unsupported/Eigen/BVH>

#include "geometry/mesh/element_map.h"
#include "geometry/mesh/triangle.h"

namespace stray {
namespace {

using Bounds = Eigen::AlignedBox3d;
constexpr double infinity = std::numeric_limits<double>::infinity();

/// cos 50°. Chosen: facets within this angle of the probed point's normal belong to its own smooth
/// surface.
constexpr double same_surface = 0.64;

struct Facet {
  std::array<Vector3, 3> corners;
  Vector3 normal;
  int side;
};

/// A flat face is one facet, and a curved one four.
void add_facets(const Topology& topology, const Side& side, int number,
                std::vector<Facet>& facets) {
  const ElementMap map(topology, side.tet);
  const Vector3 outward =
      map.at(on_face(side.face, Vector3::Constant(1.0 / 3))).area_normal(side.face);
  const auto add = [&](const std::array<Vector3, 3>& weights) {
    Facet& facet = facets.emplace_back();
    facet.side = number;
    for (int i = 0; i < 3; ++i) facet.corners[i] = map.position(on_face(side.face, weights[i]));
    facet.normal = (facet.corners[1] - facet.corners[0])
                       .cross(facet.corners[2] - facet.corners[0])
                       .normalized();
    if (facet.normal.dot(outward) < 0) facet.normal *= -1;
  };
  const Vector3 a = Vector3::UnitX(), b = Vector3::UnitY(), c = Vector3::UnitZ();
  if (!map.curved()) return add({a, b, c});
  const Vector3 ab = (a + b) / 2, bc = (b + c) / 2, ca = (c + a) / 2;
  add({a, ab, ca});
  add({b, bc, ab});
  add({c, ca, bc});
  add({ab, bc, ca});
}

// The two searches have the interface that Eigen::BVMinimize asks for.
struct RaySearch {
  using Scalar = double;
  const std::vector<Facet>& facets;
  Vector3 start, direction;
  SolidProbe::Opposite nearest{infinity, -1};

  double minimumOnVolume(const Bounds& box) const {
    double enters = 0, leaves = infinity;
    const double slack = 1e-9 * box.diagonal().norm();
    for (int i = 0; i < 3; ++i) {
      const double step = direction[i] == 0 ? 1e-300 : direction[i];
      const double low = (box.min()[i] - slack - start[i]) / step;
      const double high = (box.max()[i] + slack - start[i]) / step;
      enters = std::max(enters, std::min(low, high));
      leaves = std::min(leaves, std::max(low, high));
    }
    return enters <= leaves ? enters : infinity;
  }

  double minimumOnObject(int index) {
    const Facet& facet = facets[index];
    const double approach = facet.normal.dot(direction);
    if (approach <= 1e-6) return infinity;
    const double length = facet.normal.dot(facet.corners[0] - start) / approach;
    if (length <= 0 || !lies_over(facet.corners, start + length * direction, 1e-6)) return infinity;
    if (length < nearest.thickness) nearest = {length, facet.side};
    return length;
  }
};

struct NearestSearch {
  using Scalar = double;
  const std::vector<Facet>& facets;
  Vector3 centre, own_normal;
  double best;  ///< squared
  Vector3 contact = Vector3::Zero();
  const Facet* touched = nullptr;

  double minimumOnVolume(const Bounds& box) const {
    const double squared = box.squaredExteriorDistance(centre);
    return squared < best ? squared : infinity;
  }

  double minimumOnObject(int index) {
    const Facet& facet = facets[index];
    if (facet.normal.dot(own_normal) > same_surface) return infinity;
    const Vector3 nearest = nearest_on_triangle(facet.corners, centre);
    const double squared = (nearest - centre).squaredNorm();
    if (squared >= best) return infinity;
    contact = nearest;
    touched = &facet;
    return best = squared;
  }
};

}  // namespace

struct SolidProbe::Tree {
  std::vector<Facet> facets;
  Eigen::KdBVH<double, 3, int> hierarchy;
  Bounds extent;
};

SolidProbe::SolidProbe(const Topology& topology, const std::vector<Side>& boundary)
    : tree_(std::make_unique<Tree>()) {
  for (int k = 0; k < boundary.size(); ++k) add_facets(topology, boundary[k], k, tree_->facets);
  std::vector<int> indices;
  std::vector<Bounds> boxes;
  for (const Facet& facet : tree_->facets) {
    indices.push_back(static_cast<int>(indices.size()));
    boxes.push_back(Bounds(facet.corners[0]).extend(facet.corners[1]).extend(facet.corners[2]));
    tree_->extent.extend(boxes.back());
  }
  tree_->hierarchy.init(indices.begin(), indices.end(), boxes.begin(), boxes.end());
}

SolidProbe::SolidProbe(SolidProbe&&) noexcept = default;
SolidProbe::~SolidProbe() = default;

SolidProbe::Opposite SolidProbe::opposite(const Vector3& point, const Vector3& normal) const {
  RaySearch search{tree_->facets, point, -normal};
  Eigen::BVMinimize(tree_->hierarchy, search);
  return {std::min(search.nearest.thickness, tree_->extent.diagonal().norm()), search.nearest.side};
}

SolidProbe::Ball SolidProbe::inscribed_ball(const Vector3& point, const Vector3& normal,
                                            double largest) const {
  // The shrinking-ball algorithm: each step shrinks the ball until it passes through the nearest
  // surface point inside it.
  Ball ball{largest, -normal};
  for (int step = 0; step < 8; ++step) {
    NearestSearch search{tree_->facets, point - ball.radius * normal, normal,
                         0.98 * ball.radius * ball.radius};
    Eigen::BVMinimize(tree_->hierarchy, search);
    if (search.touched == nullptr) break;
    const Vector3 chord = point - search.contact;
    ball = {chord.squaredNorm() / (2 * chord.dot(normal)), search.touched->normal};
  }
  return ball;
}

}  // namespace stray
