#pragma once

#include "input/document/document.h"

namespace stray {

/// The model file that a FastHenry .inp describes, with the .inp's line numbers.
Node import_fasthenry(const std::string& text, const std::string& name,
                      std::vector<std::string>& warnings);

}  // namespace stray
