#pragma once

#include <filesystem>

#include "geometry/mesher/kernel.h"

namespace stray {

/// Adds the solids of a STEP file to Gmsh's model, healed and in millimetres. Loose faces are sewn
/// into solids, and those that enclose no volume are left out.
Workspace import_step(const std::filesystem::path& file, std::vector<std::string>& warnings);

}  // namespace stray
