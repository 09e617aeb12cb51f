#include "platform/cores.h"

#include <omp.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "platform/control_groups.h"

namespace stray {

int usable_cores() {
  return static_cast<int>(
      std::min<double>(omp_get_num_procs(), std::ceil(ControlGroups::own().cores())));
}

ThreadsWithinQuota::ThreadsWithinQuota() : before_(omp_get_max_threads()) {
  if (before_ == omp_get_num_procs() && std::getenv("OMP_NUM_THREADS") == nullptr)
    omp_set_num_threads(usable_cores());
}

ThreadsWithinQuota::~ThreadsWithinQuota() {
  omp_set_num_threads(before_);
}

}  // namespace stray
