#pragma once

#include "geometry/survey/survey.h"

namespace stray {

/// How the solids of a .geo script move with its parameters, as the facets of their faces show.
class ScriptMotion {
 public:
  /// Runs the script.
  explicit ScriptMotion(const Model& model);

  struct FaceMatch {
    int solid = -1, face = -1;
    double misfit = HUGE_VAL;
  };
  FaceMatch match(int body, const Vector3& place) const;

  /// A place on a face, as a mix of the corners of one facet.
  struct Anchor {
    int solid, face, facet;
    Vector3 weights;
  };
  Anchor anchor(const FaceMatch& match, const Vector3& place) const;

  /// Runs the script of the changed model. Throws NoDerivative where its faces are others.
  std::vector<Vector3> displacements(const Model& changed,
                                     const std::vector<Anchor>& anchors) const;

 private:
  Survey survey_;
  std::vector<std::vector<Eigen::AlignedBox3d>> boxes_;  ///< by solid and face
};

}  // namespace stray
