#pragma once

#include <atomic>
#include <exception>

#include "platform/memory.h"

namespace stray {

/// Calls `body(k)` for each k below `count` on all cores, which take `chunk` calls at a time. No
/// exception may leave an OpenMP region, so the first one is kept and thrown afterwards.
void parallel_for(std::ptrdiff_t count, int chunk, const auto& body) {
  std::atomic<bool> has_failed = false;
  std::exception_ptr failure;
#pragma omp parallel for schedule(dynamic, chunk) if (count > 1)
  for (std::ptrdiff_t k = 0; k < count; ++k) {
    try {
      if (!has_failed) body(k);
    } catch (...) {
      if (!has_failed.exchange(true)) failure = std::current_exception();
    }
  }
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const std::bad_alloc&) {
    throw OutOfMemory("memory ran out while a matrix was being filled");
  }
}

}  // namespace stray
