#include "geometry/isolation.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <omp.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstring>
#include <system_error>

#include "stray/error.h"

namespace stray {
namespace {

/// The last byte of the child's answer. One that was cut short has none.
enum Outcome : char { done = 'D', bad_input = 'I', failed = 'F' };

std::string answer_of(const std::function<std::string()>& work) {
  try {
    return work() + char{done};
  } catch (const InputError& error) {
    return error.what() + std::string{bad_input};
  } catch (const std::exception& error) {
    return error.what() + std::string{failed};
  } catch (const std::string& message) {
    return message + char{failed};
  } catch (...) {
    return "OpenCASCADE raised an exception" + std::string{failed};
  }
}

[[noreturn]] void be_child(const std::function<std::string()>& work, int pipe) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  const int nowhere = open("/dev/null", O_RDWR);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) dup2(nowhere, stream);
  // The parent's pool of threads does not exist here.
  omp_set_num_threads(1);
  const std::string answer = answer_of(work);
  for (std::string_view rest = answer; !rest.empty();) {
    const ssize_t written = write(pipe, rest.data(), rest.size());
    if (written < 0 && errno != EINTR) _exit(1);
    if (written > 0) rest.remove_prefix(written);
  }
  _exit(0);
}

/// Returns whether the pipe ended in time.
bool read_all(int pipe, double seconds, std::string& bytes) {
  const auto start = std::chrono::steady_clock::now();
  std::string chunk(1 << 16, '\0');
  while (std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() <
         seconds) {
    pollfd waiting{pipe, POLLIN, 0};
    if (poll(&waiting, 1, 20) <= 0) continue;
    const ssize_t count = read(pipe, chunk.data(), chunk.size());
    if (count == 0) return true;
    if (count > 0) bytes.append(chunk, 0, count);
  }
  return false;
}

}  // namespace

std::string run_isolated(const std::function<std::string()>& work, double seconds) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0)
    throw std::system_error(errno, std::generic_category(), "pipe");
  const pid_t child = fork();
  if (child == 0) be_child(work, ends[1]);
  const int fork_error = errno;
  close(ends[1]);
  std::string answer;
  const bool ended = read_all(ends[0], seconds, answer);
  close(ends[0]);
  if (child < 0)
    throw std::system_error(fork_error, std::generic_category(), "cannot start the mesher");
  if (!ended) kill(child, SIGKILL);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (!ended) throw IsolatedFailure("it did not finish within `mesh.time_limit`");
  if (WIFSIGNALED(status))
    throw IsolatedFailure(fmt::format("it crashed ({})", strsignal(WTERMSIG(status))));
  if (answer.empty() || WEXITSTATUS(status) != 0)
    throw IsolatedFailure("it gave up without a message");
  const char outcome = answer.back();
  answer.pop_back();
  if (outcome == bad_input) throw InputError(answer);
  if (outcome != done) throw IsolatedFailure(answer);
  return answer;
}

bool forbid_programs() {
  std::array<sock_filter, 5> filter{{{BPF_LD | BPF_W | BPF_ABS, 0, 0, offsetof(seccomp_data, nr)},
                                     {BPF_JMP | BPF_JEQ | BPF_K, 2, 0, SYS_execve},
                                     {BPF_JMP | BPF_JEQ | BPF_K, 1, 0, SYS_execveat},
                                     {BPF_RET | BPF_K, 0, 0, SECCOMP_RET_ALLOW},
                                     {BPF_RET | BPF_K, 0, 0, SECCOMP_RET_ERRNO | EPERM}}};
  const sock_fprog program{filter.size(), filter.data()};
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
         prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}

}  // namespace stray
