#pragma once

#include <omp.h>

// Shared by the libraries, and no part of their interface.
namespace stray {

/// While this lives, OpenBLAS stays on the calling thread. Its threads meet at each call, so many
/// small calls gain nothing from them, and crawl on a busy machine.
class OneThread {
 public:
  explicit OneThread(bool wanted = true) {
    if (wanted) omp_set_num_threads(1);
  }
  OneThread(const OneThread&) = delete;
  OneThread& operator=(const OneThread&) = delete;
  ~OneThread() { omp_set_num_threads(before_); }

 private:
  int before_ = omp_get_max_threads();
};

}  // namespace stray
