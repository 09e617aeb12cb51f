#pragma once

#include "stray/detail/family.h"

namespace stray::netlist {

/// Most parasitics follow a power of their dimensions, so the interpolation is in log x.
std::vector<double> places_of(const FamilyAxis& axis);

FamilyAccuracy accuracy_of(const Family& family, const std::vector<LumpedModel>& models);

}  // namespace stray::netlist
