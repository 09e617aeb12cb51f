#pragma once

#include "solvers/integral/segments/body_paths.h"

namespace stray::integral {

/// A model's metal bodies as bars, joined where one ends on another. Throws Unsuited.
Frame frame_of_bodies(const Model& model);

}  // namespace stray::integral
