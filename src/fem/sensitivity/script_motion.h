#pragma once

#include "geometry/survey/survey.h"

namespace stray {

/// How the faces of a .geo script move with its parameters.
class ScriptMotion {
 public:
  /// Runs the script.
  explicit ScriptMotion(const Problem& problem);

  /// By their places in the survey's lists.
  struct Face {
    int solid = -1, face = -1;
  };

  /// The nearest of a body's faces.
  Face face_at(int body, const Vector3& place) const;

  /// Returns its number.
  int follow(const Face& face, const Vector3& place);

  /// Of the places that are followed, across their faces. Runs the script of the changed model, and
  /// throws NoDerivative where its faces are others.
  std::vector<Vector3> displacements(const Problem& changed) const;

 private:
  std::vector<Vector3> nearest_points(const Problem& problem) const;

  const Problem& problem_;
  Survey survey_;
  std::vector<std::vector<Eigen::AlignedBox3d>> boxes_;  ///< by solid and face
  std::vector<std::pair<Face, Vector3>> followed_;
  mutable std::vector<Vector3> at_rest_;
};

}  // namespace stray
