#pragma once

#include "model/document.h"

namespace stray {

/// The model file that a FastHenry .inp describes, with the .inp's line numbers.
/// Where the solids differ from FastHenry's filaments, it adds to `warnings`.
Node import_fasthenry(const std::string& text, const std::string& file,
                      std::vector<std::string>& warnings);

}  // namespace stray
