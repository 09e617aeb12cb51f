#pragma once

#include <optional>

#include "geometry/survey/survey.h"

namespace stray {

struct Gap {
  double width;
  Eigen::Vector3d middle;
};

/// The narrowest between the facets of two solids that do not meet, if it is below `limit`.
std::optional<Gap> gap_between(const SurveySolid& a, const SurveySolid& b, double limit);

/// One below `limit` between two flat faces that look at each other. Unlike the narrowest gap, it
/// still means something where the solids meet elsewhere.
std::optional<Gap> gap_between_flats(const SurveySolid& a, const SurveySolid& b, double limit);

}  // namespace stray
