#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>

// Work in a program of its own, which cannot crash, hang or print through this one.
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
/// runs in the child. `listener` hears what the child tells its parent.
std::string ask_child(const char* name, std::string_view executable, std::string_view request,
                      double seconds,
                      const std::function<void(const std::string&)>& listener = nullptr);

/// From the child, while it works on its answer. `note` is one line.
void tell_parent(const std::string& note);

/// The child's `main`. It answers the one request, and ends with its parent.
[[noreturn]] void answer_parent(const std::function<std::string(const std::string&)>& answer_to);

}  // namespace stray
