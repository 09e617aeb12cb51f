#pragma once

#include "solvers/integral/segments/frame.h"

namespace stray::integral {

/// A model's segments and the grids of its planes, joined as their nodes' names say.
Frame frame_of_network(const Model& model, std::vector<std::string>& warnings);

}  // namespace stray::integral
