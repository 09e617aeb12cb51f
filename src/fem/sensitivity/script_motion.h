#pragma once

#include "geometry/survey/survey.h"

namespace stray {

/// How the faces of a .geo script move with its parameters.
class ScriptMotion {
 public:
  /// Runs the script.
  explicit ScriptMotion(const Problem& problem);

  /// Indices into the survey's lists.
  struct Face {
    int solid = -1, face = -1;
  };

  /// The nearest of a body's faces.
  Face face_at(int body, const Vector3& place) const;

  /// Starts to follow a place on a face, and returns its index in `displacements`.
  int follow(const Face& face, const Vector3& place);

  /// The displacements of the followed places, normal to their faces. It runs the changed problem's
  /// script, and throws NoDerivative if that has different faces.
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
