#pragma once

#include <string>

#include "circuit/extraction.h"

namespace stray::report {

/// NAME.html.
std::string result_page(const Extraction& extraction);

}  // namespace stray::report
