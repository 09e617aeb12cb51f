#pragma once

#include <filesystem>
#include <string>

#include "inspect/inspection.h"

namespace stray::report {

/// The guesses for bare geometry as a model file in `folder`, with comments that say what to check.
std::string starter_model(const Inspection& inspection, const std::filesystem::path& folder);

}  // namespace stray::report
