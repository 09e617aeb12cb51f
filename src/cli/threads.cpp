#include "cli/threads.h"

#include <omp.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>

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
