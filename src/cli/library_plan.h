#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "report/library_part.h"

namespace stray::cli {

/// A part for each model and sweep point, with names that differ in more than case. A model that
/// cannot be read gives one part, with its `failure`.
std::vector<report::Part> plan_library(const std::vector<std::filesystem::path>& models,
                                       const std::vector<std::string>& overrides);

/// Changes with the model's meaning, its geometry files and the program's version; not with its
/// comments, its layout or its sweep.
std::string fingerprint(Problem problem);

}  // namespace stray::cli
