#include "platform/address_space.h"

#include <fmt/core.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <string_view>

namespace stray {
namespace {

/// As OpenBLAS counts them. The C library's own `environ` is not set this early.
size_t threads_at_start(char** environment) {
  constexpr std::string_view key = "OMP_NUM_THREADS=";
  cpu_set_t cores;
  size_t threads = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
  for (; *environment != nullptr; ++environment) {
    const std::string_view setting = *environment;
    size_t wanted = 0;
    if (setting.starts_with(key))
      std::from_chars(setting.data() + key.size(), setting.data() + setting.size(), wanted);
    if (wanted > 0) threads = std::min(threads, wanted);
  }
  return threads;
}

}  // namespace

std::optional<size_t> address_space_limit() {
  rlim_t least = RLIM_INFINITY;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0) least = std::min(least, limit.rlim_cur);
  }
  return least == RLIM_INFINITY ? std::nullopt : std::optional<size_t>(least);
}

bool has_address_space(size_t bytes) {
  void* trial = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return trial != MAP_FAILED && munmap(trial, bytes) == 0;
}

std::string address_space_advice() {
  const auto limit = address_space_limit();
  if (!limit) return "";
  return fmt::format(" `ulimit -v` or `ulimit -d` limits the memory to {} MB. Raise that limit.",
                     *limit >> 20);
}

void require_room_to_start(int, char**, char** environment) {
  // Chosen: it covers what the other libraries' constructors take first.
  constexpr size_t margin = size_t{16} << 20;
  if (!address_space_limit() ||
      has_address_space(threads_at_start(environment) * blas_buffer_bytes + margin))
    return;
  constexpr std::string_view message =
      "error: out of memory. The limit of `ulimit -v` or `ulimit -d` is too low for stray, which "
      "needs 128 MB of address space for each thread just to start. Raise the limit, or set "
      "OMP_NUM_THREADS=1.\n";
  [[maybe_unused]] const auto written = write(STDERR_FILENO, message.data(), message.size());
  _exit(1);
}

}  // namespace stray
