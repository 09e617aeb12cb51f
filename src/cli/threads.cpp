#include "cli/threads.h"

#include <omp.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <string_view>

/// Gives GOMP_SPINCOUNT a default. With OpenMP's own, a waiting thread spins for milliseconds, and
/// beside other busy programs a factor takes a hundred times longer. OpenMP reads the variable
/// before `main` could set it, and has no call for it.
extern "C" char* getenv(const char* name) noexcept {
  static char spins[] = "1000";
  char* value = secure_getenv(name);
  const bool defaults = value == nullptr && std::string_view(name) == "GOMP_SPINCOUNT" &&
                        secure_getenv("OMP_WAIT_POLICY") == nullptr;
  return defaults ? spins : value;
}

namespace stray::cli {
namespace {

/// OpenMP heeds the affinity mask, but not a control group's share of the processor's time.
int usable_cores() {
  double quota = 0, period = 0;
  if (!(std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period)) {
    std::ifstream("/sys/fs/cgroup/cpu/cpu.cfs_quota_us") >> quota;
    std::ifstream("/sys/fs/cgroup/cpu/cpu.cfs_period_us") >> period;
  }
  const int cores = omp_get_num_procs();
  if (quota <= 0 || period <= 0) return cores;
  return std::min(cores, static_cast<int>(std::ceil(quota / period)));
}

}  // namespace

void use_threads(std::optional<int> count) {
  if (!count && std::getenv("OMP_NUM_THREADS") != nullptr) return;
  omp_set_num_threads(count.value_or(usable_cores()));
}

}  // namespace stray::cli
