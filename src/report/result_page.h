#pragma once

#include <string>

#include "report/tables.h"

namespace stray::report {

/// With its note; empty for a table without rows.
std::string as_html(const Table& table);

/// NAME.html.
std::string result_page(const Extraction& extraction);

}  // namespace stray::report
