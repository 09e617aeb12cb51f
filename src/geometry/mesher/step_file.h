#pragma once

#include <filesystem>

#include "geometry/mesher/kernel.h"

namespace stray {

/// Adds the solids of a STEP file to Gmsh's model, healed and in millimetres. What encloses no
/// volume is left out.
Workspace import_step(const std::filesystem::path& file, std::vector<std::string>& warnings);

}  // namespace stray
