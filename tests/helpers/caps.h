#pragma once

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace stray::testing {

/// Lowers one of the process's limits for as long as it lives.
class Cap {
 public:
  /// Lets the process grow by so many bytes at most.
  static Cap on_memory(double bytes) {
    double pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    return {RLIMIT_AS, pages * static_cast<double>(sysconf(_SC_PAGESIZE)) + bytes};
  }

  /// Kills the process after so many more seconds of processor time.
  static Cap on_time(double seconds) {
    rusage used{};
    getrusage(RUSAGE_SELF, &used);
    return {RLIMIT_CPU, static_cast<double>(used.ru_utime.tv_sec + used.ru_stime.tv_sec) + seconds};
  }

  Cap(const Cap&) = delete;
  Cap& operator=(const Cap&) = delete;
  ~Cap() { setrlimit(resource_, &before_); }

 private:
  Cap(int resource, double most) : resource_(resource) {
    getrlimit(resource, &before_);
    const rlimit lower{std::min(static_cast<rlim_t>(most), before_.rlim_cur), before_.rlim_max};
    setrlimit(resource, &lower);
  }

  int resource_;
  rlimit before_{};
};

}  // namespace stray::testing
