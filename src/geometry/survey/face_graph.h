#pragma once

#include <map>

#include "geometry/survey/survey.h"

namespace stray {

/// Where two faces of a solid meet.
struct Crease {
  const SurveyFace* other;
  double turn;  ///< between their normals, in radians: positive on a ridge, negative in a groove
};

using FaceGraph = std::map<const SurveyFace*, std::vector<Crease>>;

FaceGraph creases_of(const SurveySolid& solid);

/// The turn that the facets of a smooth surface stay below.
inline constexpr double smooth_turn_of_facets = 0.55;

/// Where a ray into the solid from the middle of a facet comes out again.
struct Exit {
  const Facet* facet;
  double depth;
};
Exit exit_behind(const Facet& start, const SurveySolid& solid);

/// The walls of each round hole or slot that goes straight through the solid, and could take a
/// bolt.
std::vector<std::vector<const SurveyFace*>> bolt_holes(const SurveySolid& solid,
                                                       const FaceGraph& creases);

}  // namespace stray
