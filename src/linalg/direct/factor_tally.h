#pragma once

#include <algorithm>
#include <chrono>
#include <string>
#include <vector>

namespace stray {

/// What the sparse factors have cost.
struct FactorTally {
  double factor_seconds = 0, solve_seconds = 0;
  double flops = 0;
  double largest_bytes = 0;
  double largest_share_bytes = 0;  ///< the most memory that one factorisation took on one rank

  void add(double operations, double bytes, double share_bytes) {
    flops += operations;
    largest_bytes = std::max(largest_bytes, bytes);
    largest_share_bytes = std::max(largest_share_bytes, share_bytes);
  }

  std::vector<std::pair<std::string, double>> by_name() const {
    return {{"factor_seconds", factor_seconds},
            {"solve_seconds", solve_seconds},
            {"flops", flops},
            {"largest_bytes", largest_bytes},
            {"largest_share_bytes", largest_share_bytes}};
  }
};

/// That of the calling thread.
inline FactorTally& factor_tally() {
  thread_local FactorTally tally;
  return tally;
}

/// Adds the time for which it lives to `seconds`.
class Stopwatch {
 public:
  explicit Stopwatch(double& seconds) : seconds_(seconds) {}
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;
  ~Stopwatch() { seconds_ += std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  double& seconds_;
  Clock::time_point start_ = Clock::now();
};

}  // namespace stray
