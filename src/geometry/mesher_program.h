#pragma once

#include <string_view>

namespace stray {

/// The mesher's executable file. The library carries it, so that a program that links the library
/// has no second file to ship or find, and never meets the mesher of another release.
std::string_view mesher_program();

}  // namespace stray
