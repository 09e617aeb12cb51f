#pragma once

#include <stdexcept>

namespace stray {

/// A factorisation would not fit. It is raised before the memory is taken.
class OutOfMemory : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Bytes that this process can still take, within the machine, its control group and its limits.
double available_memory();

/// Throws OutOfMemory unless `bytes` more are available.
void require_memory(double bytes);

}  // namespace stray
