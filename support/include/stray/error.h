#pragma once

#include <stdexcept>

namespace stray {

/// The user's input is at fault. The message names the place, the cause and the cure.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace stray
