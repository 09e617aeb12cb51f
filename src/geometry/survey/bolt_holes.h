#pragma once

#include "geometry/survey/face_graph.h"

namespace stray {

/// The walls of each round hole or slot that goes straight through the solid, and could take a
/// bolt.
std::vector<std::vector<const SurveyFace*>> bolt_holes(const SurveySolid& solid,
                                                       const FaceGraph& creases);

}  // namespace stray
