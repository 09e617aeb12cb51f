#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

// Runs work in a separate process, so that a crash, a hang or stray output cannot affect this one.
namespace stray {

/// The child threw, crashed or ran out of time.
struct ChildFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct ChildTimedOut : ChildFailure {
  ChildTimedOut() : ChildFailure("it did not finish within `mesh.time_limit`") {}
};

/// Starts the program whose file's bytes are `executable`, and returns its answer to `request`.
/// An InputError passes through as it is. It is safe beside other threads: no code of this process
/// runs in the child. `listener` receives the notes from `tell_parent`.
std::string ask_child(const char* name, std::string_view executable, std::string_view request,
                      double seconds,
                      const std::function<void(const std::string&)>& listener = nullptr);

struct ProgramRun {
  std::string log;     ///< its standard output and standard error
  std::string output;  ///< what it wrote to `program_output`
};

/// The name of a file in memory, for the arguments of `run_program`.
inline constexpr const char* program_output = "/proc/self/fd/3";

/// Runs a program from PATH without a shell, with `input` as its standard input, in a folder in
/// which it can create no file. Throws std::system_error if it cannot start, and ChildTimedOut.
ProgramRun run_program(const std::vector<std::string>& arguments, std::string_view input,
                       double seconds);

/// Sends a one-line note from the child while it works on its answer.
void tell_parent(const std::string& note);

/// The child's `main`. It answers the one request, and ends with its parent.
[[noreturn]] void answer_parent(const std::function<std::string(const std::string&)>& answer_to);

}  // namespace stray
