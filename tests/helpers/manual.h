#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "stray/text.h"

namespace stray::testing {

struct CodeBlock {
  std::string kind, text;
};

inline std::vector<CodeBlock> blocks_of(const std::filesystem::path& page) {
  std::vector<CodeBlock> blocks;
  bool inside = false;
  const std::string text = read_text(page, 1'000'000);
  for (const std::string_view line : split_lines(text)) {
    if (line.starts_with("```")) {
      inside = !inside;
      if (inside) blocks.push_back({std::string(line.substr(3)), ""});
    } else if (inside) {
      blocks.back().text += std::string(line) + '\n';
    }
  }
  return blocks;
}

/// The first block of code of that `kind` on a page of docs/.
inline std::string manual_example(const std::string& page, const std::string& kind) {
  for (const CodeBlock& block : blocks_of(STRAY_SOURCE_DIR "/docs/" + page + ".md")) {
    if (block.kind == kind) return block.text;
  }
  throw std::runtime_error(page + ".md has no " + kind);
}

}  // namespace stray::testing
