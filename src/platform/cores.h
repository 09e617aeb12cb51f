#pragma once

namespace stray {

/// The cores that this process's affinity and its control groups allow. OpenMP itself only
/// considers the affinity.
int usable_cores();

/// While this lives, the calling thread starts no more threads than there are usable cores, unless
/// the host program or OMP_NUM_THREADS has chosen their number.
class ThreadsWithinQuota {
 public:
  ThreadsWithinQuota();
  ThreadsWithinQuota(const ThreadsWithinQuota&) = delete;
  ThreadsWithinQuota& operator=(const ThreadsWithinQuota&) = delete;
  ~ThreadsWithinQuota();

 private:
  int before_;
};

}  // namespace stray
