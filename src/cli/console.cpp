#include "cli/console.h"

#include <fmt/core.h>

#include <algorithm>

namespace stray::cli {

void Console::progress(const std::string& stage) const {
  if (quiet_) return;
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
  fmt::print(stderr, "[{:6.1f} s] {}\n", elapsed.count(), printable(stage));
}

void Console::warn(const std::string& warning) const {
  fmt::print(stderr, "warning: {}\n", printable(warning));
}

std::vector<std::string> names_of(const Files& files) {
  std::vector<std::string> names;
  for (const auto& file : files) names.push_back(file.first);
  return names;
}

void print_written(const std::filesystem::path& folder, const std::vector<std::string>& names) {
  fmt::print("Written to {}:\n", printable(folder.string()));
  for (const auto& name : names) fmt::print("  {}\n", printable(name));
}

std::string printable(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return (c < ' ' && c != '\n') || c == 0x7f; }, ' ');
  return text;
}

}  // namespace stray::cli
