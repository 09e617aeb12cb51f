#pragma once

#include <string>
#include <vector>

#include "problem/problem.h"

namespace stray {

/// Whether Gmsh would run the file. It goes by the content, so a .msh file may be a script.
bool is_script(const std::filesystem::path& file);

/// Has Gmsh open the model's .geo or .msh file. Refuses a script that calls other programs, or that
/// overrules one of the model's parameters. Returns the files that it read from the disk.
std::vector<std::filesystem::path> open_in_gmsh(const Problem& problem,
                                                std::vector<std::string>& warnings);

}  // namespace stray
