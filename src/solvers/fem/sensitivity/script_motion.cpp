#include "solvers/fem/sensitivity/script_motion.h"

#include <map>

#include "geometry/mesh/triangle.h"
#include "geometry/mesher.h"
#include "solution/variations.h"

namespace stray {
namespace {

Survey survey_quietly(const Model& model) {
  std::vector<std::string> known_already;
  return survey_model(model, known_already);
}

/// With the distance to it.
std::pair<double, int> nearest_facet(const SurveyFace& face, const Vector3& place) {
  std::pair best{HUGE_VAL, 0};
  for (int k = 0; k < face.facets.size(); ++k) {
    const Facet& facet = face.facets[k];
    if (Eigen::AlignedBox3d(facet[0]).extend(facet[1]).extend(facet[2]).exteriorDistance(place) <
        best.first)
      best = std::min(best, {(nearest_on_triangle(facet, place) - place).norm(), k});
  }
  return best;
}

/// Of the corners of each facet. A curved face is cut at the same places after a small change, but
/// its facets may join them in another way.
std::vector<Facet> corner_shifts(const SurveyFace& face, const SurveyFace& moved) {
  std::multimap<double, Vector3> by_level;
  const Vector3 slant = Vector3(1, std::numbers::sqrt2, std::numbers::pi).normalized();
  for (const Facet& facet : moved.facets) {
    for (const Vector3& corner : facet) by_level.emplace(slant.dot(corner), corner);
  }
  const double reach = 0.01 * face.width();
  std::vector<Facet> shifts;
  for (const Facet& facet : face.facets) {
    Facet& own = shifts.emplace_back();
    for (int k = 0; k < 3; ++k) {
      own[k] = face.flat ? moved.normal.dot(moved.point - facet[k]) * moved.normal
                         : Vector3(2 * reach * slant);
      for (auto it = by_level.lower_bound(slant.dot(facet[k]) - reach);
           !face.flat && it != by_level.end() && it->first < slant.dot(facet[k]) + reach; ++it) {
        if ((it->second - facet[k]).norm() < own[k].norm()) own[k] = it->second - facet[k];
      }
      if (own[k].norm() > reach) throw NoDerivative("the faces of the script's solids jump");
    }
  }
  return shifts;
}

}  // namespace

ScriptMotion::ScriptMotion(const Model& model) : survey_(survey_quietly(model)) {
  for (const SurveySolid& solid : survey_.solids) {
    boxes_.emplace_back();
    for (const SurveyFace& face : solid.faces) boxes_.back().push_back(face.box());
  }
}

ScriptMotion::FaceMatch ScriptMotion::match(int body, const Vector3& place) const {
  FaceMatch best;
  for (int s = 0; s < survey_.solids.size(); ++s) {
    for (int f = 0; survey_.solids[s].body == body && f < boxes_[s].size(); ++f) {
      if (boxes_[s][f].exteriorDistance(place) >= best.misfit) continue;
      const double misfit = nearest_facet(survey_.solids[s].faces[f], place).first;
      if (misfit < best.misfit) best = {s, f, misfit};
    }
  }
  return best;
}

ScriptMotion::Anchor ScriptMotion::anchor(const FaceMatch& match, const Vector3& place) const {
  const SurveyFace& face = survey_.solids[match.solid].faces[match.face];
  Anchor anchor{match.solid, match.face, nearest_facet(face, place).second};
  const Facet& facet = face.facets[anchor.facet];
  const Vector3 foot = nearest_on_triangle(facet, place);
  for (int k = 0; k < 3; ++k)
    anchor.weights[k] =
        (facet[(k + 1) % 3] - foot).cross(facet[(k + 2) % 3] - foot).norm() + 1e-300;
  anchor.weights /= anchor.weights.sum();
  return anchor;
}

std::vector<Vector3> ScriptMotion::displacements(const Model& changed,
                                                 const std::vector<Anchor>& anchors) const {
  const Survey moved = survey_quietly(changed);
  const auto face_count = [](const SurveySolid& solid) { return solid.faces.size(); };
  if (!std::ranges::equal(survey_.solids, moved.solids, {}, face_count, face_count))
    throw NoDerivative("the script's solids gain or lose faces");
  std::map<std::pair<int, int>, std::vector<Facet>> shifts;
  std::vector<Vector3> all;
  for (const auto& [solid, face, facet, weights] : anchors) {
    std::vector<Facet>& own = shifts[{solid, face}];
    if (own.empty())
      own = corner_shifts(survey_.solids[solid].faces[face], moved.solids[solid].faces[face]);
    all.emplace_back(weights[0] * own[facet][0] + weights[1] * own[facet][1] +
                     weights[2] * own[facet][2]);
  }
  return all;
}

}  // namespace stray
