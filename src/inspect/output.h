#pragma once

#include <string>

#include "inspect/inspection.h"

namespace stray::report {

/// For a terminal, in the model's unit.
std::string inspect_listing(const Inspection& inspection);

/// In millimetres.
std::string inspect_json(const Inspection& inspection);

/// With the 3-D view in which a click on a face gives a terminal's line.
std::string inspect_page(const Inspection& inspection);

}  // namespace stray::report
