#pragma once

#include "circuit/extraction.h"
#include "stray/extract.h"

namespace stray {

/// What the library's users see of an extraction, without its files.
Parasitics parasitics_of(Extraction extraction);

}  // namespace stray
