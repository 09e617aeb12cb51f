#include "cli/interrupts.h"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <ctime>
#include <string_view>

namespace stray::cli {
namespace {

std::atomic<bool> is_allowed = false;
std::atomic<int> first_signal = 0;
std::atomic<long> first_arrival = 0;  ///< in milliseconds

void end_by(int number) {
  std::signal(number, SIG_DFL);
  std::raise(number);
}

void on_signal(int number) {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  const long now = 1000 * time.tv_sec + time.tv_nsec / 1'000'000;
  // `timeout` and batch systems send one request to the process, and again to its group.
  long none = 0;
  const bool is_first = first_arrival.compare_exchange_strong(none, now);
  if (is_first) first_signal = number;
  if (!is_allowed || now - first_arrival > 1000) return end_by(number);
  constexpr std::string_view note =
      "Ending with the last finished pass. Interrupt again to give it up.\n";
  [[maybe_unused]] const auto written =
      is_first ? write(STDERR_FILENO, note.data(), note.size()) : 0;
}

}  // namespace

Interruption interruption_by_signals() {
  for (const int number : {SIGINT, SIGTERM}) std::signal(number, on_signal);
  const auto allow = [](bool has_finished_pass) {
    is_allowed = has_finished_pass;
    if (!has_finished_pass && first_signal != 0) end_by(first_signal);
  };
  return {allow, [] { return first_signal != 0; }};
}

}  // namespace stray::cli
