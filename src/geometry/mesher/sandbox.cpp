#include "geometry/mesher/sandbox.h"

#include <fcntl.h>
#include <sched.h>
#include <seccomp.h>
#include <unistd.h>

#include <cerrno>
#include <memory>
#include <string>
#include <vector>

#include "stray/text.h"

namespace stray {
namespace {

constexpr std::string_view harmless_calls =
    // Open files.
    "read readv pread64 write writev pwrite64 lseek ftruncate fstat close dup dup2 dup3 "
    "memfd_create pipe pipe2 "
    // Looking at the file system.
    "stat lstat newfstatat statx access faccessat faccessat2 readlink readlinkat getcwd getdents64 "
    // Memory.
    "brk mmap munmap mremap mprotect madvise "
    // Threads and signals.
    "futex set_robust_list rseq sched_yield sched_getaffinity rt_sigaction rt_sigprocmask "
    "rt_sigreturn sigaltstack restart_syscall exit exit_group "
    // Clocks and facts.
    "clock_gettime clock_getres clock_nanosleep nanosleep gettimeofday time times getrusage "
    "getrlimit getpid gettid getuid geteuid getgid getegid uname sysinfo getrandom";

struct Rule {
  std::string call;
  std::vector<scmp_arg_cmp> conditions;
};

std::vector<Rule> allowed_calls() {
  const auto only_reads = [](unsigned argument) {
    return scmp_arg_cmp{argument, SCMP_CMP_MASKED_EQ, O_ACCMODE | O_CREAT | O_TRUNC, O_RDONLY};
  };
  const auto equals = [](unsigned argument, scmp_datum_t value) {
    return scmp_arg_cmp{argument, SCMP_CMP_EQ, value, 0};
  };
  std::vector<Rule> rules{{"open", {only_reads(1)}},
                          {"openat", {only_reads(2)}},
                          {"clone", {{0, SCMP_CMP_MASKED_EQ, CLONE_THREAD, CLONE_THREAD}}},
                          {"tgkill", {equals(0, getpid())}},
                          {"prlimit64", {equals(0, 0)}}};
  for (const int command : {F_GETFD, F_SETFD, F_GETFL, F_SETFL})
    rules.push_back({"fcntl", {equals(1, command)}});
  for (const std::string_view call : split_words(harmless_calls))
    rules.push_back({std::string(call)});
  return rules;
}

}  // namespace

bool enter_sandbox() {
  // All else seems not to exist, so that the C library falls back from a newer call to these.
  const std::unique_ptr<void, void (*)(void*)> filter(seccomp_init(SCMP_ACT_ERRNO(ENOSYS)),
                                                      seccomp_release);
  if (!filter || seccomp_attr_set(filter.get(), SCMP_FLTATR_CTL_TSYNC, 1) != 0) return false;
  for (const auto& [call, conditions] : allowed_calls()) {
    const int number = seccomp_syscall_resolve_name(call.c_str());
    const bool exists = number >= 0;
    if (exists && seccomp_rule_add_array(filter.get(), SCMP_ACT_ALLOW, number, conditions.size(),
                                         conditions.data()) != 0)
      return false;
  }
  return seccomp_load(filter.get()) == 0;
}

}  // namespace stray
