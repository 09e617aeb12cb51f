#include "geometry/survey/survey.h"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

namespace stray {

using Eigen::Vector3d;

Vector3d area_vector(const Facet& facet) {
  return (facet[1] - facet[0]).cross(facet[2] - facet[0]) / 2;
}
Vector3d middle(const Facet& facet) {
  return (facet[0] + facet[1] + facet[2]) / 3;
}

Eigen::AlignedBox3d SurveyFace::box() const {
  Eigen::AlignedBox3d bounds;
  for (const Facet& facet : facets) bounds.extend(facet[0]).extend(facet[1]).extend(facet[2]);
  return bounds;
}

Vector3d SurveyFace::nearest_to(const Vector3d& place) const {
  Vector3d nearest = point;
  for (const Facet& facet : facets) {
    const Vector3d candidate = nearest_on_triangle(facet, place);
    if ((candidate - place).squaredNorm() < (nearest - place).squaredNorm()) nearest = candidate;
  }
  return nearest;
}

void SurveyFace::measure() {
  area = 0;
  center.setZero();
  for (const Facet& facet : facets) {
    area += area_vector(facet).norm();
    center += area_vector(facet).norm() * middle(facet);
  }
  center /= area;
  const Facet& largest = largest_facet();
  point = middle(largest);
  normal = area_vector(largest).normalized();
  flat = std::ranges::all_of(facets, [&](const Facet& facet) {
    return std::abs(normal.dot(middle(facet) - point)) < 1e-6 * std::sqrt(area);
  });
  if (!flat) return;
  // The centre is easier to recognise, unless it falls in a hole or on the rim.
  const Vector3d u = 0.02 * (largest[0] - point), v = normal.cross(u);
  const auto holds = [&](const Vector3d& offset) {
    return distance(center + offset) < 1e-3 * u.norm();
  };
  if (holds(u) && holds(-u) && holds(v) && holds(-v) && holds(Vector3d::Zero())) point = center;
}

void SurveyFace::set_exact(double exact_area, const Vector3d& exact_center) {
  if (point == center) point = exact_center;
  area = exact_area, center = exact_center;
}

const Facet& SurveyFace::largest_facet() const {
  return *std::ranges::max_element(facets, {},
                                   [](const Facet& facet) { return area_vector(facet).norm(); });
}

Eigen::AlignedBox3d SurveySolid::box() const {
  Eigen::AlignedBox3d bounds;
  for (const SurveyFace& face : faces) bounds.extend(face.box());
  return bounds;
}

double SurveySolid::thickness() const {
  double area = 0;
  for (const SurveyFace& face : faces) area += face.area;
  return 2 * volume / area;
}

bool SurveySolid::contains(const Vector3d& place) const {
  // The winding number, from the sum of the solid angles.
  double angle = 0;
  for (const SurveyFace& face : faces) {
    for (const Facet& facet : face.facets) angle += solid_angle(facet, place);
  }
  return std::abs(angle) > 2 * std::numbers::pi;
}

Eigen::AlignedBox3d Survey::box() const {
  Eigen::AlignedBox3d bounds;
  for (const SurveySolid& solid : solids) bounds.extend(solid.box());
  return bounds;
}

Ball Survey::ball() const {
  std::vector<Vector3d> points;
  for (const SurveySolid& solid : solids) {
    for (const SurveyFace& face : solid.faces) {
      for (const Facet& facet : face.facets)
        points.insert(points.end(), facet.begin(), facet.end());
    }
  }
  const auto farthest = [&](const Vector3d& from) {
    return *std::ranges::max_element(
        points, {}, [&](const Vector3d& point) { return (point - from).squaredNorm(); });
  };
  // The iteration of Bădoiu and Clarkson for the smallest enclosing ball. The box's centre, which
  // keeps any symmetry, stays if it is as good.
  const Vector3d plain = box().center();
  Vector3d center = plain;
  for (int step = 2; step < 100; ++step) center += (farthest(center) - center) / step;
  const double radius = (farthest(center) - center).norm(),
               plain_radius = (farthest(plain) - plain).norm();
  return plain_radius < 1.02 * radius ? Ball{plain, plain_radius} : Ball{center, radius};
}

std::string coordinates_text(const Problem& problem, const Vector3d& place) {
  const auto rounded = [&](double x) { return std::round(x * 1e10) / 1e10 / problem.unit + 0.0; };
  return fmt::format("({:.7g}, {:.7g}, {:.7g})", rounded(place[0]), rounded(place[1]),
                     rounded(place[2]));
}

}  // namespace stray
