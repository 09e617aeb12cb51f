#pragma once

#include "fem/reduction/quasistatic.h"

namespace stray {

/// Warnings about results that the chosen physics or the solver cannot be trusted for.
std::vector<std::string> validity_warnings(const Quasistatic& q);

}  // namespace stray
