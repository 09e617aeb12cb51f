#include "geometry/survey/looks.h"

namespace stray {

/// The bounds are chosen to separate the pins of KiCad's library from its bodies.
Look look_of(const SurveyFace& face) {
  if (!face.colour) return Look::unknown;
  const Eigen::Vector3d& rgb = face.colour->rgb;
  const double value = rgb.maxCoeff(), range = value - rgb.minCoeff();
  if (value < 0.33) return Look::plastic;
  if (range < 0.1 * value) return value > 0.885 ? Look::white : Look::metal;
  // From copper through bronze to gold, green lies between red and blue.
  const double yellowness = (rgb[1] - rgb[2]) / range;
  if (rgb[0] == value && yellowness > 0.15 && yellowness < 0.85 && value > 0.6 &&
      range > 0.25 * value && range < (yellowness < 0.5 ? 0.9 : 0.7) * value)
    return Look::metal;
  // CAD programs paint new solids in pale tints.
  return range < 0.25 * value ? Look::white : Look::plastic;
}

double share_of(Look look, const SurveySolid& solid) {
  double matching = 0, whole = 0;
  for (const SurveyFace& face : solid.faces) {
    whole += face.area;
    if (look_of(face) == look) matching += face.area;
  }
  return matching / whole;
}

}  // namespace stray
