#include <algorithm>
#include <numbers>
#include <set>

#include "geometry/survey/face_graph.h"

namespace stray {
namespace {

using Eigen::Vector3d;
using Faces = std::vector<const SurveyFace*>;

/// Chosen: just under that of an M2 screw. Smaller holes take wires or rivets.
constexpr double least_diameter = 1.9e-3;

/// The direction that all facets of a cylinder lie along; zero for another face.
Vector3d axis_of(const SurveyFace& face) {
  const Vector3d first = area_vector(face.facets[0]).normalized();
  Vector3d axis = Vector3d::Zero();
  for (const Facet& facet : face.facets) {
    const Vector3d across = first.cross(area_vector(facet).normalized());
    if (across.norm() > axis.norm()) axis = across;
  }
  return axis.normalized();
}

bool lies_along(const SurveyFace& face, const Vector3d& axis) {
  double tilted = 0;
  for (const Facet& facet : face.facets) tilted += std::abs(area_vector(facet).dot(axis));
  return tilted < 0.1 * face.area;
}

/// The faces along the axis that go on smoothly from `start`.
Faces wall_from(const SurveyFace& start, const Vector3d& axis, const FaceGraph& creases) {
  Faces wall{&start};
  for (size_t k = 0; k < wall.size(); ++k) {
    for (const auto& [other, turn] : creases.at(wall[k])) {
      if (std::abs(turn) < smooth_turn_of_facets && std::ranges::count(wall, other) == 0 &&
          lies_along(*other, axis))
        wall.push_back(other);
    }
  }
  return wall;
}

bool is_bolt_hole(const Faces& wall, const Vector3d& axis, const FaceGraph& creases) {
  Vector3d closure = Vector3d::Zero();
  double area = 0, volume = 0, low = HUGE_VAL, high = -HUGE_VAL;
  for (const SurveyFace* face : wall) {
    for (const Facet& facet : face->facets) {
      const Vector3d outward = area_vector(facet);
      closure += outward, area += outward.norm();
      volume -= outward.dot(middle(facet) - wall[0]->point) / 2;
      for (const Vector3d& x : facet)
        low = std::min(low, x.dot(axis)), high = std::max(high, x.dot(axis));
    }
    // The floor of a blind hole meets its wall in a groove.
    for (const auto& [other, turn] : creases.at(face)) {
      if (turn < -smooth_turn_of_facets) return false;
    }
  }
  const double diameter = 4 * volume / area, depth = high - low;
  // The ratio is 1 in a round hole, and 1.6 in a slot of three diameters.
  const double girth = area / depth / (std::numbers::pi * diameter);
  return closure.norm() < 0.02 * area && diameter > least_diameter && depth < 5 * diameter &&
         girth < 1.7;
}

}  // namespace

std::vector<Faces> bolt_holes(const SurveySolid& solid, const FaceGraph& creases) {
  std::vector<Faces> holes;
  std::set<const SurveyFace*> seen;
  for (const SurveyFace& face : solid.faces) {
    if (face.flat || seen.contains(&face)) continue;
    const Vector3d axis = axis_of(face);
    if (!lies_along(face, axis)) continue;
    const Faces wall = wall_from(face, axis, creases);
    seen.insert(wall.begin(), wall.end());
    if (is_bolt_hole(wall, axis, creases)) holes.push_back(wall);
  }
  return holes;
}

}  // namespace stray
