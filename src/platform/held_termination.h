#pragma once

#include <csignal>

namespace stray {

/// While it lives, this thread takes no SIGTERM, and threads that it starts never do. METIS puts a
/// handler on that signal which swallows it, or crashes on a thread that is not in METIS.
class HeldTermination {
 public:
  HeldTermination() {
    sigset_t termination;
    sigemptyset(&termination);
    sigaddset(&termination, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &termination, &before_);
  }
  HeldTermination(const HeldTermination&) = delete;
  HeldTermination& operator=(const HeldTermination&) = delete;
  ~HeldTermination() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
};

}  // namespace stray
