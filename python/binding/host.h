#pragma once

#include <pybind11/pybind11.h>

#include <chrono>
#include <optional>

#include "platform/cores.h"

namespace stray::python {

/// The interpreter, as work that has let go of its lock sees it. What Python raises in these calls
/// ends the work, and is raised again in the caller.
class Host {
 public:
  explicit Host(pybind11::object progress) : progress_(std::move(progress)) {}

  void tell(const std::string& stage) const;

  /// Runs the handlers of signals, such as that of Ctrl-C.
  void check_signals();

 private:
  pybind11::object progress_;
  std::chrono::steady_clock::time_point next_check_;
};

/// While this lives, the calling thread starts so many threads.
class Threads {
 public:
  explicit Threads(std::optional<int> count);
  Threads(const Threads&) = delete;
  Threads& operator=(const Threads&) = delete;
  ~Threads();

 private:
  int before_;
  ThreadsWithinQuota within_quota_;
};

/// File names and users' text need not be UTF-8.
pybind11::str text_of(const std::string& bytes);

}  // namespace stray::python
