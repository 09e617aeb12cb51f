#pragma once

#include "solvers/integral/segments/body_paths.h"

namespace stray::integral {

/// Throws Unsuited for physics, a boundary or a material that no integral model has.
void check_surroundings(const Model& model);

/// The bars that stand for a model. Throws Unsuited where it has physics or shapes that they lack.
Frame frame_of(const Model& model, std::vector<std::string>& warnings);

}  // namespace stray::integral
