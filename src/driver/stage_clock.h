#pragma once

#include <algorithm>
#include <chrono>
#include <functional>
#include <string>
#include <vector>

#include "stray/detail/cancellation.h"

namespace stray {

/// Adds up the time of each stage, and tells the user what is under way.
class StageClock {
 public:
  using Listener = std::function<void(const std::string&)>;
  explicit StageClock(Listener listener = nullptr) : listener_(std::move(listener)) {}

  /// Ends the running stage and starts another, or the same one again.
  void start(const std::string& stage) {
    stop();
    running_ = stage;
    Cancellation::check();
  }

  void tell(const std::string& message) const {
    if (listener_) listener_(message);
  }

  /// Ends the running stage, and returns the seconds of all.
  const std::vector<std::pair<std::string, double>>& stop() {
    const auto now = std::chrono::steady_clock::now();
    if (!running_.empty()) {
      auto entry = std::ranges::find(seconds_, running_, &std::pair<std::string, double>::first);
      if (entry == seconds_.end()) entry = seconds_.insert(entry, {running_, 0});
      entry->second += std::chrono::duration<double>(now - since_).count();
    }
    running_.clear();
    since_ = now;
    return seconds_;
  }

 private:
  Listener listener_;
  std::string running_;
  std::chrono::steady_clock::time_point since_;
  std::vector<std::pair<std::string, double>> seconds_;
};

}  // namespace stray
