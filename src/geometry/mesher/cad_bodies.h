#pragma once

#include "geometry/mesher/kernel.h"

namespace stray {

/// The solids that the CAD kernel holds now.
Survey survey_cad(double unit);

/// Leaves in the kernel just the solids of the model's bodies, each whole, and surveys them.
Survey build_bodies(const Model& model, double unit, std::vector<std::string>& warnings);

}  // namespace stray
