#pragma once

#include <string>

#include "circuit/extraction.h"
#include "stray/files.h"

namespace stray::report {

/// Everything that `stray extract` writes, by file name.
Files result_files(const Extraction& extraction);

/// NAME.json. Within one `format`, keys are only ever added.
std::string result_json(const Extraction& extraction);

/// NAME.html.
std::string result_page(const Extraction& extraction);

/// The main findings, for the console.
std::string summary(const Extraction& extraction);

}  // namespace stray::report
