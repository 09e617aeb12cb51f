#include "cli/threads.h"

#include <omp.h>

#include <cstdlib>
#include <string_view>

#include "platform/cores.h"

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

void use_threads(std::optional<int> count) {
  if (!count && std::getenv("OMP_NUM_THREADS") != nullptr) return;
  omp_set_num_threads(count.value_or(usable_cores()));
}

}  // namespace stray::cli
