#pragma once

#include "geometry/survey/survey.h"

namespace stray {

/// What a colour suggests. White may be tin or plastic.
enum class Look { unknown, white, metal, plastic };

Look look_of(const SurveyFace& face);

/// The share of a solid's surface that has this look.
double share_of(Look look, const SurveySolid& solid);

}  // namespace stray
