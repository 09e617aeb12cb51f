#pragma once

#include "report/library_part.h"
#include "stray/files.h"

namespace stray::report {

/// library.lib, library.csv, library.html and a symbol for each part that has a result.
Files library_files(const std::vector<Part>& parts);

/// A table for each family, for a terminal.
std::string library_summary(const std::vector<Part>& parts);

}  // namespace stray::report
