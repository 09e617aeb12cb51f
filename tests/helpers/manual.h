#pragma once

#include <string>

#include "stray/text.h"

namespace stray::testing {

/// The first block of code of that `kind` on a page of docs/.
inline std::string manual_example(const std::string& page, const std::string& kind) {
  const std::string text = read_text(STRAY_SOURCE_DIR "/docs/" + page + ".md", 1'000'000);
  const std::string block = text.substr(text.find("```" + kind + "\n")).substr(kind.size() + 4);
  return block.substr(0, block.find("```"));
}

}  // namespace stray::testing
