#pragma once

#include "circuit/extraction.h"
#include "report/table.h"

namespace stray::report {

/// For each parameter, the tightest loop and then the ports, up to `most_paths` of them.
Table sensitivity_table(const Extraction& extraction, size_t most_paths);

}  // namespace stray::report
