#pragma once

#include <functional>
#include <string>

#include "parts/element.h"

namespace stray::fitting {

/// The data-sheet figures of a part whose model has `impedance` ohms at a frequency. It adds a
/// warning if that differs from the element's impedance.
Part describe_part(const Element& element, Mounting mounting, double r_dc,
                   const std::function<Complex(double)>& impedance,
                   std::vector<std::string>& warnings);

}  // namespace stray::fitting
