#pragma once

#include <string>

#include "circuit/extraction.h"

namespace stray::report {

/// The main findings, for a terminal.
std::string summary(const Extraction& extraction);

}  // namespace stray::report
