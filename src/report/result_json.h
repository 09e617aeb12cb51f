#pragma once

#include <string>

#include "circuit/extraction.h"

namespace stray::report {

/// NAME.json. Within one `format`, keys are only ever added.
std::string result_json(const Extraction& extraction);

}  // namespace stray::report
