#pragma once

#include <functional>
#include <stdexcept>
#include <string>

namespace stray {

/// The isolated work threw, crashed or ran out of time.
struct IsolatedFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Runs `work` in a child process, which cannot crash, hang or print through this one, and returns
/// the bytes that it returned. An InputError passes through as it is.
std::string run_isolated(const std::function<std::string()>& work, double seconds);

/// From here on, the calling process can start no program. Returns whether the kernel agreed.
bool forbid_programs();

}  // namespace stray
