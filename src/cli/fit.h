#pragma once

#include "report/fit/fit_files.h"
#include "stray/fitting/touchstone.h"

namespace stray::cli {

/// Gives `result` the fit of the file at `path`, with its time and all warnings.
void fit_network(const fitting::NetworkFile& file, const std::filesystem::path& path,
                 const fitting::ScatteringOptions& settings, report::FitResult& result);

}  // namespace stray::cli
