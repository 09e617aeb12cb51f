#pragma once

#include <cstddef>
#include <stdexcept>

namespace stray {

/// A factorisation would not fit. It is raised before the memory is taken.
class OutOfMemory : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Makes the process keep the memory that it frees, on huge pages. Faulting in fresh pages for each
/// matrix otherwise takes up to a third of the time. It is for a program to call, once.
void reuse_freed_memory();

/// Prepares an allocation that is about to be filled: all cores fault it in, on huge pages. If much
/// of it is new, freed memory that was too fragmented to hold it is returned to the system.
void prepare_pages(void* start, size_t bytes);

/// Returns freed memory to the system, if the process holds enough to affect its peak.
void return_freed_memory();

/// Bytes that this process can still take, within the machine, its control group and its limits.
double available_memory();

bool fits_in_memory(double bytes);

/// Throws OutOfMemory unless `bytes` more are available.
void require_memory(double bytes);

}  // namespace stray
