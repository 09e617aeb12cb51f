#pragma once

#include <string>
#include <vector>

namespace stray::testing {

/// What keeps a library of subcircuits from meaning the same in ngspice and in LTspice.
std::vector<std::string> spice_subset_violations(const std::string& library);

}  // namespace stray::testing
