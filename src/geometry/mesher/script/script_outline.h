#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace stray {

/// What the text of a .geo file shows without running it. Each `place` is "file:line".
struct ScriptOutline {
  struct Assignment {
    std::string place, name;
    std::optional<double> number;  ///< where the value is nothing but that
    bool always;                   ///< outside each If and Macro
    bool from_itself;              ///< as in `x = 2 * x` and `x += 1`
    bool only_if_missing;          ///< inside `If (!Exists(x))`
  };
  struct Call {
    std::string place, command;
    bool always;
  };

  std::vector<Assignment> assignments;
  std::vector<Call> calls;  ///< of the shell, of other programs, and of Exit

  void add(std::string_view script, const std::string& file);
};

}  // namespace stray
