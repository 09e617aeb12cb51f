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

/// Readies an allocation that is about to be filled: all cores fault it in, on huge pages. Where
/// much of it is fresh, the freed memory that was too scattered to hold it goes back to the system.
void prepare_pages(void* start, size_t bytes);

/// Gives freed memory back to the system, where the process holds so much that it may set the peak.
void return_freed_memory();

/// Bytes that this process can still take, within the machine, its control group and its limits.
double available_memory();

bool fits_in_memory(double bytes);

/// Throws OutOfMemory unless `bytes` more are available.
void require_memory(double bytes);

}  // namespace stray
