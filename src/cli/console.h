#pragma once

#include <chrono>
#include <filesystem>
#include <string>
#include <vector>

#include "stray/files.h"

namespace stray::cli {

/// Standard error: progress, which `--quiet` silences, and warnings, which it does not.
class Console {
 public:
  explicit Console(bool quiet) : quiet_(quiet) {}

  void progress(const std::string& stage) const;
  void warn(const std::string& warning) const;

 private:
  bool quiet_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

std::vector<std::string> names_of(const Files& files);

/// Names the files on standard output.
void print_written(const std::filesystem::path& folder, const std::vector<std::string>& names);

/// `text` without the control characters that a terminal would obey. Line ends stay.
std::string printable(std::string text);

}  // namespace stray::cli
