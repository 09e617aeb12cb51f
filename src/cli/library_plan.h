#pragma once

#include "cli/commands.h"
#include "report/library/library.h"

namespace stray::cli {

/// Whether it is a Touchstone, CSV or Zc.mat file, by its ending.
bool is_data_file(const std::filesystem::path& file);

/// An entry for each file and sweep point, with names that differ in more than case. A model that
/// cannot be read gives one entry, with its `failure`.
std::vector<report::LibraryEntry> plan_library(const LibraryOptions& options);

/// Of a model or a board.
Problem problem_of(const report::LibraryEntry& entry, const LibraryOptions& options);

/// A digest of the model's content, the files that it reads and stray's version. It does not depend
/// on the model's comments, layout or sweep.
std::string fingerprint(Problem problem);

/// The same for a data file.
std::string data_fingerprint(const std::filesystem::path& file);

}  // namespace stray::cli
