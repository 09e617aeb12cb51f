#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "report/library/library.h"

namespace stray::cli {

/// An entry for each model and sweep point, with names that differ in more than case. A model that
/// cannot be read gives one entry, with its `failure`.
std::vector<report::LibraryEntry> plan_library(const std::vector<std::filesystem::path>& models,
                                               const std::vector<std::string>& overrides);

/// A digest of the model's content, its geometry files and stray's version. It does not depend on
/// the model's comments, layout or sweep.
std::string fingerprint(Problem problem);

}  // namespace stray::cli
