#include "cli/console.h"

#include <fmt/core.h>

#include <algorithm>

#include "platform/held_termination.h"

namespace stray::cli {

Console::Console(bool quiet) : quiet_(quiet) {
  if (quiet) return;
  const HeldTermination held;
  reminder_ = std::jthread([this](const std::stop_token& stop) { remind(stop); });
}

void Console::print(const std::string& line) const {
  const std::chrono::duration<double> elapsed = Clock::now() - start_;
  std::fputs(fmt::format("[{:6.1f} s] {}\n", elapsed.count(), printable(line)).c_str(), stderr);
}

void Console::remind(const std::stop_token& stop) const {
  using namespace std::chrono_literals;
  std::unique_lock lock(mutex_);
  for (auto wait = 4s; !stop.stop_requested();) {
    const std::string stage = stage_;
    if (changed_.wait_for(lock, stop, wait, [&] { return stage_ != stage; })) {
      wait = 4s;
    } else if (!stage.empty() && !stop.stop_requested()) {
      print(stage + ", still running");
      wait = std::min(wait + 1s, 30s);
    }
  }
}

void Console::progress(const std::string& stage) const {
  if (quiet_) return;
  const std::lock_guard lock(mutex_);
  stage_ = stage;
  if (!stage.empty()) print(stage);
  changed_.notify_one();
}

void Console::rest() const {
  progress("");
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
