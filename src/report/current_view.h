#pragma once

#include <string>

#include "circuit/extraction.h"
#include "report/viewer.h"

namespace stray::report {

/// The metal's surface, coloured by the current density of each excitation. Empty without fields.
/// Needs `viewer_assets()` on its page.
std::string current_view(const Extraction& extraction);

}  // namespace stray::report
