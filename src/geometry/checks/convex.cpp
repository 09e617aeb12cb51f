#include "geometry/checks/convex.h"

#include <algorithm>

namespace stray {
namespace {

using Eigen::Vector3d;

/// A point of the Minkowski difference A − B, and the point of B that it comes from.
struct Vertex {
  Vector3d difference, on_second;
};
using Simplex = std::vector<Vertex>;

/// The barycentric weights of the point nearest to the origin in the simplex's affine hull. They
/// are not finite where it is degenerate.
Eigen::Vector4d weights_of(const Simplex& simplex) {
  const auto at = [&](size_t k) -> const Vector3d& { return simplex[k].difference; };
  Eigen::Vector4d weights(1, 0, 0, 0);
  if (simplex.size() == 2) {
    weights.head<2>() << at(1).dot(at(1) - at(0)), at(0).dot(at(0) - at(1));
  } else if (simplex.size() == 3) {
    const Vector3d normal = (at(1) - at(0)).cross(at(2) - at(0));
    for (int k = 0; k < 3; ++k) weights[k] = normal.dot(at((k + 1) % 3).cross(at((k + 2) % 3)));
  } else if (simplex.size() == 4) {
    for (int k = 0; k < 4; ++k)
      weights[k] = (k % 2 ? -1 : 1) * at((k + 1) % 4).dot(at((k + 2) % 4).cross(at((k + 3) % 4)));
  }
  return weights / weights.sum();
}

/// Adds a vertex, keeps the face that is nearest to the origin, and returns the nearest point.
Vertex advance(Simplex& simplex, const Vertex& added) {
  Simplex best{added};
  Vertex nearest = added;
  for (unsigned chosen = 1; chosen < 1U << simplex.size(); ++chosen) {
    Simplex face{added};
    for (size_t k = 0; k < simplex.size(); ++k) {
      if ((chosen >> k & 1) != 0) face.push_back(simplex[k]);
    }
    const Eigen::Vector4d weights = weights_of(face);
    if (!(weights.array() >= 0).all() || !weights.allFinite()) continue;
    Vertex point{Vector3d::Zero(), Vector3d::Zero()};
    for (int k = 0; k < face.size(); ++k) {
      point.difference += weights[k] * face[k].difference;
      point.on_second += weights[k] * face[k].on_second;
    }
    if (point.difference.norm() < nearest.difference.norm()) nearest = point, best = face;
  }
  simplex = std::move(best);
  return nearest;
}

}  // namespace

Convex::Convex(std::vector<Vector3d> corners, double radius, const Vector3d& axis)
    : corners_(std::move(corners)), radius_(radius), axis_(axis.normalized()) {
  for (int k = 0; k < 3; ++k)
    box_.extend(support(Vector3d::Unit(k))).extend(support(-Vector3d::Unit(k)));
}

Vector3d Convex::support(const Vector3d& direction) const {
  const Vector3d& corner =
      *std::ranges::max_element(corners_, {}, [&](const Vector3d& x) { return x.dot(direction); });
  // Cross products stay in the disc's plane even where the direction is nearly along the axis.
  const Vector3d across = axis_.isZero() ? direction : axis_.cross(direction).cross(axis_);
  return corner + radius_ * across.normalized();
}

// The algorithm of Gilbert, Johnson and Keerthi (GJK). The nearest point v of a simplex in A − B
// bounds the distance from above, and the support plane with the normal v bounds it from below.
std::optional<Gap> gap_between(const Convex& a, const Convex& b, double limit, double tolerance) {
  constexpr int most_iterations = 100;
  constexpr double precision = 1e-3;
  if (a.box().exteriorDistance(b.box()) >= limit) return std::nullopt;
  const auto toward_origin = [&](const Vector3d& from) {
    const Vector3d on_second = b.support(from);
    return Vertex{a.support(-from) - on_second, on_second};
  };
  Vertex nearest = toward_origin(a.box().center() - b.box().center() + limit * Vector3d::Ones());
  Simplex simplex{nearest};
  double lower = 0;
  for (int k = 0; k < most_iterations && simplex.size() < 4; ++k) {
    const double upper = nearest.difference.norm();
    if (upper <= tolerance) break;
    const Vertex next = toward_origin(nearest.difference);
    lower = std::max(lower, next.difference.dot(nearest.difference) / upper);
    if (lower >= limit) return std::nullopt;
    if (upper - lower < precision * upper) break;
    const Vertex nearer = advance(simplex, next);
    if (nearer.difference.norm() >= upper) break;
    nearest = nearer;
  }
  const double width = lower > tolerance ? nearest.difference.norm() : 0;
  if (width >= limit) return std::nullopt;
  return Gap{width, nearest.on_second + nearest.difference / 2};
}

}  // namespace stray
