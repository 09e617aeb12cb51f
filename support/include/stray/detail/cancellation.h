#pragma once

#include <omp.h>

#include <functional>
#include <utility>

// Shared by the libraries, and no part of their interface.
namespace stray {

/// While this lives, long work on the calling thread runs `check` between its steps. That ends the
/// work by throwing.
class Cancellation {
 public:
  explicit Cancellation(std::function<void()> check) : check_(std::move(check)) {}
  Cancellation(const Cancellation&) = delete;
  Cancellation& operator=(const Cancellation&) = delete;
  ~Cancellation() { innermost = outer_; }

  /// Does nothing in a parallel region, which no exception may leave.
  static void check() {
    if (omp_get_level() > 0) return;
    for (const Cancellation* own = innermost; own != nullptr; own = own->outer_) {
      if (own->check_) own->check_();
    }
  }

 private:
  static inline thread_local const Cancellation* innermost = nullptr;

  std::function<void()> check_;
  const Cancellation* outer_ = std::exchange(innermost, this);
};

}  // namespace stray
