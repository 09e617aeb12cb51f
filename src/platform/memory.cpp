#include "platform/memory.h"

#include <fmt/core.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "platform/control_groups.h"
#include "platform/kernel_files.h"

namespace stray {
namespace {

double left_in_address_space() {
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return unlimited;
  return static_cast<double>(limit.rlim_cur) -
         1024 * read_number("/proc/self/status", "VmSize:", 0);
}

constexpr size_t page = 4096;

char* next_page(void* address) {
  return static_cast<char*>(address) + page - reinterpret_cast<uintptr_t>(address) % page;
}

}  // namespace

void reuse_freed_memory() {
  // Under a limit on its address space, a process cannot afford to hold any back.
  if (left_in_address_space() != unlimited) return;
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  // This stretch of the heap costs nothing until it is touched.
  constexpr size_t stretch = size_t{2} << 30;
  char* volatile start = static_cast<char*>(std::malloc(stretch));
  if (start == nullptr) return;
  madvise(next_page(start), stretch - page, MADV_HUGEPAGE);
  std::free(start);
}

void prepare_pages(void* start, size_t bytes) {
  constexpr size_t large = 30'000'000, huge_page = size_t{2} << 20;
  if (bytes < large) return;
  char* first = next_page(start);
  std::vector<unsigned char> resident(bytes / page - 1);
  if (mincore(first, resident.size() * page, resident.data()) != 0) return;
  const auto fresh = std::ranges::count_if(resident, [](int flags) { return (flags & 1) == 0; });
  // If this allocation may set the run's peak, freed memory is returned to the system first.
  if (fresh * page > 3 * large || bytes > 15 * large) malloc_trim(0);
  madvise(first, resident.size() * page, MADV_HUGEPAGE);
#pragma omp parallel for schedule(dynamic, 16)
  for (size_t offset = 0; offset < resident.size() * page; offset += huge_page) first[offset] = 0;
}

void return_freed_memory() {
  constexpr double large = 1.2e9;
  if (1024 * read_number("/proc/self/status", "RssAnon:", 0) > large) malloc_trim(0);
}

double available_memory() {
  return std::min({1024 * read_number("/proc/meminfo", "MemAvailable:", unlimited),
                   ControlGroups::own().memory_left(), left_in_address_space()});
}

bool fits_in_memory(double bytes) {
  // Chosen. Asking the kernel takes longer than a small model's whole step.
  constexpr double small = 1e6;
  if (bytes < small || bytes <= available_memory()) return true;
  malloc_trim(0);
  return bytes <= available_memory();
}

void require_memory(double bytes) {
  if (fits_in_memory(bytes)) return;
  throw OutOfMemory(
      fmt::format("the next step needs {:.2f} GB of memory, and only {:.2f} GB are free",
                  bytes / 1e9, std::max(available_memory(), 0.0) / 1e9));
}

}  // namespace stray
