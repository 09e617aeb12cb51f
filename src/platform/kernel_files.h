#pragma once

#include <filesystem>
#include <fstream>
#include <limits>
#include <string>

namespace stray {

inline constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The number that follows `key` in a file of /proc or /sys, or its first number without a key.
inline double read_number(const std::filesystem::path& file, const std::string& key,
                          double otherwise) {
  std::ifstream stream(file);
  stream.imbue(std::locale::classic());
  for (std::string word; !key.empty() && stream >> word && word != key;) {
  }
  double number = 0;
  return stream >> number ? number : otherwise;
}

}  // namespace stray
