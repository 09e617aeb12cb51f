#pragma once

#include <stdexcept>
#include <string>

namespace stray {

/// Why an engine cannot solve a problem, or not to its accuracy.
struct Declined : std::runtime_error {
  Declined(std::string where, const std::string& why)
      : runtime_error(why), place(std::move(where)) {}
  std::string place;
};

}  // namespace stray
