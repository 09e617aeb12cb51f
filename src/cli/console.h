#pragma once

#include <chrono>
#include <condition_variable>
#include <filesystem>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "stray/files.h"

namespace stray::cli {

/// Prints progress and warnings on standard error. `--quiet` silences only the progress.
class Console {
 public:
  explicit Console(bool quiet);

  /// A long stage is printed again at growing intervals, until the next stage or `rest`.
  void progress(const std::string& stage) const;
  void rest() const;
  void warn(const std::string& warning) const;

 private:
  using Clock = std::chrono::steady_clock;
  void print(const std::string& line) const;
  void remind(const std::stop_token& stop) const;

  bool quiet_;
  Clock::time_point start_ = Clock::now();
  mutable std::mutex mutex_;
  mutable std::condition_variable_any changed_;
  mutable std::string stage_;
  std::jthread reminder_;
};

std::vector<std::string> names_of(const Files& files);

/// Names the files on standard output.
void print_written(const std::filesystem::path& folder, const std::vector<std::string>& names);

/// `text` without the control characters that a terminal would obey. Line ends are kept.
std::string printable(std::string text);

}  // namespace stray::cli
