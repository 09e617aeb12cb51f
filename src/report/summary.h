#pragma once

#include <string>

#include "report/tables.h"

namespace stray::report {

/// In aligned columns, without its note, and with an empty line after it.
std::string as_text(const Table& table);

/// The main findings, for a terminal.
std::string summary(const Extraction& extraction);

}  // namespace stray::report
