#include "fem/sensitivity/script_motion.h"

#include "driver/variations.h"
#include "geometry/mesher.h"
#include "platform/child_process.h"

namespace stray {

ScriptMotion::ScriptMotion(const Problem& problem) : problem_(problem) {
  std::vector<std::string> known_already;
  survey_ = survey_model(problem, known_already);
  for (const SurveySolid& solid : survey_.solids) {
    boxes_.emplace_back();
    for (const SurveyFace& face : solid.faces) boxes_.back().push_back(face.box());
  }
}

ScriptMotion::Face ScriptMotion::face_at(int body, const Vector3& place) const {
  Face best;
  double least = HUGE_VAL;
  for (int s = 0; s < survey_.solids.size(); ++s) {
    for (int f = 0; survey_.solids[s].body == body && f < boxes_[s].size(); ++f) {
      if (boxes_[s][f].exteriorDistance(place) >= least) continue;
      const double distance = survey_.solids[s].faces[f].distance(place);
      if (distance < least) least = distance, best = {s, f};
    }
  }
  return best;
}

int ScriptMotion::follow(const Face& face, const Vector3& place) {
  followed_.emplace_back(face, place);
  return static_cast<int>(followed_.size()) - 1;
}

std::vector<Vector3> ScriptMotion::nearest_points(const Problem& problem) const {
  const auto face_in = [](const Survey& survey, const Face& face) -> const SurveyFace& {
    return survey.solids[face.solid].faces[face.face];
  };
  std::vector<FacePlace> on_curves;
  for (const auto& [face, place] : followed_) {
    if (!face_in(survey_, face).flat)
      on_curves.push_back({face_in(survey_, face).id, point_of(place)});
  }
  Survey survey;
  try {
    survey = project_on_faces(problem, on_curves);
  } catch (const ChildFailure& failure) {
    throw NoDerivative(std::string("the script's faces could not be followed, because ") +
                       failure.what());
  }
  const auto are_alike = [](const SurveySolid& a, const SurveySolid& b) {
    return std::ranges::equal(a.faces, b.faces, {}, &SurveyFace::id, &SurveyFace::id);
  };
  if (!std::ranges::equal(survey_.solids, survey.solids, are_alike))
    throw NoDerivative("the script's solids gain or lose faces");
  std::vector<Vector3> points;
  for (auto next = on_curves.begin(); const auto& [face, place] : followed_) {
    const SurveyFace& now = face_in(survey, face);
    points.push_back(face_in(survey_, face).flat
                         ? Vector3(place + now.normal.dot(now.point - place) * now.normal)
                         : vector_of((next++)->place));
  }
  return points;
}

std::vector<Vector3> ScriptMotion::displacements(const Problem& changed) const {
  if (followed_.empty()) return {};
  if (at_rest_.empty()) at_rest_ = nearest_points(problem_);
  std::vector<Vector3> shifts = nearest_points(changed);
  for (size_t k = 0; k < shifts.size(); ++k) shifts[k] -= at_rest_[k];
  return shifts;
}

}  // namespace stray
