#pragma once

#include "geometry/survey/survey.h"

namespace stray {

/// Opens the geometry, and finds which of the surveyed solids meet.
std::vector<Contact> contacts_here(const Model& model, const Survey& survey);

}  // namespace stray
