#pragma once

#include <omp.h>

#include <algorithm>
#include <mutex>
#include <vector>

#include "platform/address_space.h"
#include "platform/memory.h"

// This is all in the header, so that only its users need to link OpenBLAS.
extern "C" {
void* blas_memory_alloc(int);
void blas_memory_free(void*);
int openblas_get_num_threads();
void openblas_set_num_threads(int);
}

namespace stray {

/// Under a limit on the address space, this maps all the buffers that the calling thread's work can
/// need. OpenBLAS keeps them, so a later lack of memory is an error and not a hang. It lowers the
/// number of threads to what fits, and throws OutOfMemory if not even one does.
class BlasBuffers {
 public:
  BlasBuffers() {
    if (is_reserved_here || !address_space_limit()) return;
    const std::lock_guard lock(mutex);
    mapped = std::max(mapped, openblas_get_num_threads());
    int threads = omp_get_max_threads();
    // Several threads may take half of the room, and leave the rest to the solve.
    while (threads > 1 && !has_address_space(2 * bytes_for(threads))) threads /= 2;
    if (!has_address_space(bytes_for(threads)))
      throw OutOfMemory("out of memory before the work could start." + address_space_advice());
    omp_set_num_threads(threads);
    if (working == 0) openblas_set_num_threads(threads);
    map_buffers(buffers_for(threads));
    // OpenMP ends the process where it cannot start a thread, so they start while there is room.
    int started = 0;
#pragma omp parallel reduction(+ : started)
    ++started;
    working += threads_ = started;
    is_reserved_here = true;
  }
  BlasBuffers(const BlasBuffers&) = delete;
  BlasBuffers& operator=(const BlasBuffers&) = delete;
  ~BlasBuffers() {
    if (threads_ == 0) return;
    const std::lock_guard lock(mutex);
    working -= threads_;
    is_reserved_here = false;
  }

 private:
  /// Each thread has one for its share of a parallel call, and takes another for a call of its own.
  static int buffers_for(int threads) {
    return 2 * (working + threads);
  }

  static size_t bytes_for(int threads) {
    // Chosen: the usual stack, and as much again for a thread's small allocations.
    constexpr size_t thread_bytes = size_t{16} << 20;
    const int missing = buffers_for(threads) - mapped;
    // Those that other threads are using just now cannot be taken.
    return (missing > 0 ? missing + working : 0) * blas_buffer_bytes + threads * thread_bytes;
  }

  static void map_buffers(int count) {
    if (count <= mapped) return;
    std::vector<void*> taken(count - openblas_get_num_threads());
    for (void*& buffer : taken) buffer = blas_memory_alloc(0);
    for (void* buffer : taken) blas_memory_free(buffer);
    mapped = count;
  }

  static inline std::mutex mutex;
  static inline int mapped = 0, working = 0;  ///< buffers, and threads that may call OpenBLAS
  static inline thread_local bool is_reserved_here = false;
  int threads_ = 0;
};

}  // namespace stray
