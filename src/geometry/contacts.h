#pragma once

#include <optional>

#include "geometry/survey.h"

// Which solids meet, and which only nearly do.
namespace stray {

struct Contact {
  int first, second;  ///< places in the survey's list, ascending
  bool over_area;     ///< or else only in points and lines
  double overlap;     ///< the volume that both have
};

/// As the mesher will find them. Throws IsolatedFailure where the CAD kernel gives up.
std::vector<Contact> find_contacts(const Model& model, const Survey& survey);

struct Gap {
  double width;
  Eigen::Vector3d middle;
};

/// The narrowest between the facets of two solids that do not meet, if it is below `limit`.
std::optional<Gap> gap_between(const SurveySolid& a, const SurveySolid& b, double limit);

}  // namespace stray
