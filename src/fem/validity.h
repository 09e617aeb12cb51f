#pragma once

#include "fem/reduction/quasistatic.h"

namespace stray {

/// Warnings for a band that goes beyond what the model's physics or skin effect can show.
std::vector<std::string> validity_warnings(const Quasistatic& q);

}  // namespace stray
