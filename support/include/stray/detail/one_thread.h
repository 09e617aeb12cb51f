#pragma once

#include <omp.h>

// Shared by the libraries, and not part of their interface.
namespace stray {

/// Keeps OpenBLAS on the calling thread while it exists. OpenBLAS synchronises its threads at each
/// call, so small calls gain nothing from them, and are very slow on a busy machine.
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
