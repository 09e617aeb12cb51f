#pragma once

#include <string>

#include "circuit/extraction.h"

namespace stray::report {

/// NAME.csv: a row for each frequency, with R and L of each pair of ports, and C of each
/// capacitive port.
std::string port_table(const Extraction& extraction);

}  // namespace stray::report
