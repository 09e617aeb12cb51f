#pragma once

#include <string>

#include "circuit/extraction.h"

namespace stray::report {

/// HTML: R, L and |Z| of the ports over frequency, with the broadband netlist laid over them.
std::string sweep_plots(const Extraction& extraction);

}  // namespace stray::report
