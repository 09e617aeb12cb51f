#pragma once

#include "circuit/extraction.h"
#include "stray/files.h"

namespace stray::report {

/// All that `stray extract` writes, by file name.
Files result_files(const Extraction& extraction);

}  // namespace stray::report
