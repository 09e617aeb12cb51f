#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace stray {

/// Adds the solids of a STEP file to Gmsh's model, in millimetres, with their names. Gmsh's own
/// reader drops those. Returns the number of faces that belong to no solid.
int import_step(const std::filesystem::path& file, std::vector<std::string>& warnings);

}  // namespace stray
