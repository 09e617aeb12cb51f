#include "platform/child_process.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstring>
#include <optional>
#include <system_error>
#include <vector>

#include "platform/address_space.h"
#include "platform/descriptor.h"
#include "platform/memory.h"
#include "stray/detail/cancellation.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

/// The child reads its request from standard input, and writes to this descriptor: first its notes,
/// one per line, then an empty line, and then its answer.
constexpr int answer_stream = 3;

using Listener = std::function<void(const std::string&)>;

/// The last byte of an answer.
enum Outcome : char { done = 'D', bad_input = 'I', failed = 'F', out_of_memory = 'M' };

/// How the dynamic loader ends a program that lacks a library.
constexpr int cannot_load = 127;

void check(int error, const char* call) {
  if (error != 0) throw std::system_error(error, std::generic_category(), call);
}

/// A copy that none of the child's streams will replace.
Descriptor above_streams(const Descriptor& file) {
  return {fcntl(file.number(), F_DUPFD_CLOEXEC, answer_stream + 1), "fcntl"};
}

/// The child gets `streams` as its descriptors 0 to 3. It starts in `folder`, if one is given.
pid_t spawn(const std::string& program, const std::vector<std::string>& words,
            const std::array<Descriptor, answer_stream + 1>& streams,
            const char* folder = nullptr) {
  struct Actions : posix_spawn_file_actions_t {
    Actions() { check(posix_spawn_file_actions_init(this), "posix_spawn"); }
    ~Actions() { posix_spawn_file_actions_destroy(this); }
  } actions;
  for (int k = 0; k < streams.size(); ++k)
    check(posix_spawn_file_actions_adddup2(&actions, streams[k].number(), k), "posix_spawn");
  if (folder != nullptr)
    check(posix_spawn_file_actions_addchdir_np(&actions, folder), "posix_spawn");
  std::vector<char*> arguments;
  for (const std::string& word : words) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);
  // The child works on one thread, and OpenBLAS would map a buffer for each other one.
  std::vector<char*> settings{const_cast<char*>("OMP_NUM_THREADS=1")};
  for (char** setting = environ; *setting != nullptr; ++setting) {
    if (!std::string_view(*setting).starts_with("OMP_NUM_THREADS=")) settings.push_back(*setting);
  }
  settings.push_back(nullptr);
  pid_t child = 0;
  check(posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), settings.data()),
        "posix_spawn");
  return child;
}

/// A running program. It is killed unless it has been waited for.
class Child {
 public:
  Child(const char* name, std::string_view executable, std::string_view request) {
    std::array<int, 2> ends{};
    check(pipe2(ends.data(), O_CLOEXEC) == 0 ? 0 : errno, "pipe");
    answers_.emplace(ends[0], "pipe");
    const Descriptor its_end(ends[1], "pipe");
    id_ = spawn(above_streams(memory_file(executable, true)).path(), {name},
                {above_streams(memory_file(request)), above_streams(log_), above_streams(log_),
                 above_streams(its_end)});
  }
  Child(const std::vector<std::string>& arguments, std::string_view input, const Descriptor& output)
      : id_(spawn(arguments[0], arguments,
                  {above_streams(memory_file(input)), above_streams(log_), above_streams(log_),
                   above_streams(output)},
                  "/proc")) {}
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    if (id_ == 0) return;
    kill(id_, SIGKILL);
    wait();
  }

  std::string read_answer(double seconds, const Listener& listener) const {
    std::string answer, chunk(1 << 16, '\0');
    bool has_notes = true;
    while (is_within(seconds)) {
      pollfd waiting{answers_->number(), POLLIN, 0};
      if (poll(&waiting, 1, 20) <= 0) continue;
      const ssize_t count = read(answers_->number(), chunk.data(), chunk.size());
      if (count == 0) return has_notes ? "" : answer;
      if (count > 0) answer.append(chunk, 0, count);
      for (size_t end = 0; has_notes && (end = answer.find('\n')) != std::string::npos;) {
        has_notes = end > 0;
        if (has_notes && listener) listener(answer.substr(0, end));
        answer.erase(0, end + 1);
      }
    }
    throw ChildTimedOut();
  }

  void wait_for_end(double seconds) {
    while (waitpid(id_, nullptr, WNOHANG) == 0) {
      if (!is_within(seconds)) throw ChildTimedOut();
      poll(nullptr, 0, 2);
    }
    id_ = 0;
  }

  /// Its status, which is 0 where the host ignores SIGCHLD.
  int wait() {
    int status = 0;
    while (waitpid(id_, &status, 0) < 0 && errno == EINTR) {
    }
    id_ = 0;
    return status;
  }

  /// What it printed before `answer_parent` began.
  std::string log() const { return std::string(trimmed(read_bytes(log_.path(), SIZE_MAX))); }

 private:
  using Clock = std::chrono::steady_clock;

  bool is_within(double seconds) const {
    Cancellation::check();
    return std::chrono::duration<double>(Clock::now() - start_).count() < seconds;
  }

  Clock::time_point start_ = Clock::now();
  Descriptor log_ = memory_file();
  std::optional<Descriptor> answers_;
  pid_t id_ = 0;
};

void prepare_to_answer() {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // The parent may have exited before that call.
  if (pollfd parent{answer_stream, 0, 0}; poll(&parent, 1, 0) > 0) _exit(1);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  closefrom(answer_stream + 1);
  fcntl(answer_stream, F_SETFD, FD_CLOEXEC);
  const Descriptor nowhere(open("/dev/null", O_WRONLY | O_CLOEXEC), "/dev/null");
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) dup2(nowhere.number(), stream);
}

std::string outcome_of(const std::function<std::string(const std::string&)>& answer_to) {
  try {
    prepare_to_answer();
    return answer_to(read_bytes("/proc/self/fd/0", SIZE_MAX)) + char{done};
  } catch (const InputError& error) {
    return error.what() + std::string{bad_input};
  } catch (const std::bad_alloc&) {
    return {out_of_memory};
  } catch (const OutOfMemory&) {
    return {out_of_memory};
  } catch (const std::exception& error) {
    return error.what() + std::string{failed};
  } catch (...) {
    return "a library raised an exception" + std::string{failed};
  }
}

}  // namespace

std::string ask_child(const char* name, std::string_view executable, std::string_view request,
                      double seconds, const Listener& listener) {
  std::optional<Child> child;
  try {
    child.emplace(name, executable, request);
  } catch (const std::system_error& error) {
    throw std::runtime_error(
        fmt::format("cannot start {}: {}. It runs from memory, which needs /proc, a "
                    "vm.memfd_noexec below 2, and room under `ulimit -f` and `ulimit -u`.",
                    name, error.what()));
  }
  std::string answer = child->read_answer(seconds, listener);
  const int status = child->wait();
  // Under a limit, a child that lacks the room to start leaves only a line in its log.
  const bool lacks_room =
      answer.empty() ? WIFEXITED(status) && !child->log().empty() : answer.back() == out_of_memory;
  if (lacks_room && address_space_limit())
    throw OutOfMemory(fmt::format("out of memory in {}.{}", name, address_space_advice()));
  if (WIFSIGNALED(status))
    throw ChildFailure(fmt::format("it crashed ({})", strsignal(WTERMSIG(status))));
  if (WEXITSTATUS(status) == cannot_load)
    throw std::runtime_error(
        fmt::format("cannot start {}. Install the missing library.\n{}", name, child->log()));
  if (answer.empty() || WEXITSTATUS(status) != 0) throw ChildFailure("it exited without a message");
  const char outcome = answer.back();
  answer.pop_back();
  if (outcome == bad_input) throw InputError(answer);
  if (outcome == out_of_memory) throw ChildFailure("it ran out of memory");
  if (outcome != done) throw ChildFailure(answer);
  return answer;
}

ProgramRun run_program(const std::vector<std::string>& arguments, std::string_view input,
                       double seconds) {
  const Descriptor output = memory_file();
  Child child(arguments, input, output);
  child.wait_for_end(seconds);
  return {child.log(), read_bytes(output.path(), SIZE_MAX)};
}

void tell_parent(const std::string& note) {
  Descriptor(dup(answer_stream), "the parent's pipe").write(note + "\n");
}

void answer_parent(const std::function<std::string(const std::string&)>& answer_to) {
  const Descriptor parent(answer_stream, "the parent's pipe");
  parent.write("\n" + outcome_of(answer_to));
  _exit(0);
}

}  // namespace stray
