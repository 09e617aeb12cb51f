#pragma once

#include <string>
#include <vector>

#include "stray/fitting/network.h"

namespace stray::fitting {

/// A Touchstone file of `version` 1 or 2, in hertz and as real and imaginary parts, with all
/// digits. Version 1 needs one reference for all ports. The `comments` may hold any text.
std::string touchstone_text(const Network& network, int version,
                            const std::vector<std::string>& comments = {});

}  // namespace stray::fitting
